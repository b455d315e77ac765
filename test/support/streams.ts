/** Clients for the two streaming transports, with one interface. */
import { on, once } from 'node:events';
import { request } from 'node:http';
import { connect } from 'node:net';
import { createInterface } from 'node:readline';
import { WebSocket } from 'ws';
import { asText } from './client.js';

export type Stream = Awaited<ReturnType<typeof openNdjson | typeof openWebSocket>>;

function reader(messages: AsyncIterator<any>, textOf: (message: any) => string) {
  /** Undefined once the stream has ended. */
  const next = async () => {
    const { done, value } = await messages.next();
    return done ? undefined : JSON.parse(textOf(value));
  };
  const take = async (count = Infinity) => {
    const answers = [];
    while (answers.length < count) {
      const answer = await next();
      if (answer === undefined) break;
      answers.push(answer);
    }
    return answers;
  };
  return { next, take };
}

export async function connectNdjson(url: string, id: string, headers = {}) {
  const options = {
    method: 'POST',
    headers: { 'content-type': 'application/x-ndjson', ...headers },
  };
  const outgoing = request(`${url}/search/sessions/${id}`, options).on('error', () => {});
  outgoing.flushHeaders();
  const [response] = await once(outgoing, 'response');
  if (response.statusCode === 200) return { outgoing, response };
  outgoing.destroy();
  throw new Error(`Unexpected server response: ${response.statusCode}`);
}

export async function openNdjson(url: string, id: string, headers = {}) {
  const { outgoing, response } = await connectNdjson(url, id, headers);
  return {
    ...reader(createInterface({ input: response })[Symbol.asyncIterator](), String),
    requestId: response.headers['x-request-id'],
    send: (tick: unknown) => void outgoing.write(`${asText(tick)}\n`),
    close: () => void outgoing.destroy(),
  };
}

export async function openWebSocket(url: string, id: string, headers = {}) {
  const socket = new WebSocket(`${url.replace('http', 'ws')}/search/sessions/${id}`, { headers });
  const messages = on(socket, 'message', { close: ['close'] });
  const closeCode = new Promise((resolve) => socket.once('close', resolve));
  const [[handshake]] = await Promise.all([once(socket, 'upgrade'), once(socket, 'open')]);
  return {
    ...reader(messages, ([data]) => String(data)),
    requestId: handshake.headers['x-request-id'],
    socket,
    closeCode,
    send: (tick: unknown) => socket.send(asText(tick)),
    close: () => socket.terminate(),
  };
}

export const transports = { NDJSON: openNdjson, WebSocket: openWebSocket };

/** Posts every body on one connection without waiting for answers. The last asks to close it. */
export function pipeline(url: string, path: string, bodies: unknown[]) {
  const requests = bodies
    .map(asText)
    .map(
      (json, at) =>
        `POST ${path} HTTP/1.1\r\nHost: localhost\r\nConnection: ${at < bodies.length - 1 ? 'keep-alive' : 'close'}\r\nContent-Type: application/json\r\nContent-Length: ${json.length}\r\n\r\n${json}`,
    );
  const socket = connect(Number(new URL(url).port), '127.0.0.1');
  socket.write(requests.join(''));
  return socket;
}
