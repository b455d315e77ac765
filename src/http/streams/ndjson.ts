/** Full-duplex NDJSON: a tick a line in the request, an answer a line in the response. */
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { streamingSockets } from '../connections/holders.js';
import type { OpenStreams, TickTarget } from './open-streams.js';
import { GOODBYE_MS, isTooLong, type TickStream, type Transport } from './tick-stream.js';

const UNREAD = Symbol('a body that is left unread, for the stream');

export function acceptNdjson(scope: FastifyInstance): FastifyInstance {
  scope.addContentTypeParser('application/x-ndjson', (_request, _body, done) => done(null, UNREAD));
  return scope;
}

export function isNdjson(body: unknown): boolean {
  return body === UNREAD;
}

/** Takes the response over from Fastify, so a handler that returns this has nothing left to send. */
export async function serveNdjson(
  streams: OpenStreams,
  target: TickTarget,
  reply: FastifyReply,
): Promise<never> {
  const { request, raw: response } = reply;
  await target.assertExists(request);
  streams.makeRoom(request.owner);
  reply.hijack();
  const { raw: body } = request;
  const { socket } = body;
  streamingSockets.add(socket);
  response.writeHead(200, {
    'content-type': 'application/x-ndjson',
    'x-request-id': request.id,
    'cache-control': 'no-store',
    'x-accel-buffering': 'no',
  });
  response.flushHeaders();

  const stream = streams.open(request, target, transportOf(body, response));
  // Watch the socket: a response that is queued behind another gets no event when it closes.
  const onLost = (): void => stream.close();
  if (socket.destroyed) onLost();
  socket.once('close', onLost);
  response.once('finish', () => socket.off('close', onLost));
  readLines(body, stream);
  return undefined as never;
}

function readLines(body: IncomingMessage, stream: TickStream): void {
  let partial = '';
  body.setEncoding('utf8');
  body.on('data', (chunk: string) => {
    const lines = (partial + chunk).split('\n');
    // A line that is already too long is passed on unfinished, to be refused.
    partial = isTooLong(lines.at(-1)!) ? '' : lines.pop()!;
    for (const line of lines) stream.receive(line);
  });
  // Only a clean end completes the last line: a cut connection may have cut a price short.
  body.once('end', () => {
    if (partial) stream.receive(partial);
    stream.end();
  });
}

function transportOf(body: IncomingMessage, response: ServerResponse): Transport {
  const { socket } = body;
  return {
    pause: () => body.pause(),
    resume: () => body.resume(),
    send: (messages) =>
      new Promise((resolve) => response.write(`${messages.join('\n')}\n`, () => resolve())),
    close(failure): void {
      if (!failure) {
        response.end(() => streamingSockets.delete(socket));
        return;
      }
      // Closing with input unread would reset the connection, and could cost the client its answers.
      body.resume();
      response.end(`${JSON.stringify(failure)}\n`, () => socket.end());
      setTimeout(() => socket.destroy(), GOODBYE_MS).unref();
    },
  };
}
