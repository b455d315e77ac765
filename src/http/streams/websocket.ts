/** WebSocket: an answer for each message. */
import { createServer, type IncomingMessage } from 'node:http';
import websocket, { type WebSocket, type WebsocketPluginOptions } from '@fastify/websocket';
import type { FastifyInstance, FastifyRequest, RouteOptions } from 'fastify';
import { badInput } from '../../errors.js';
import { limits } from '../../limits.js';
import { logProblem } from '../telemetry/request-log.js';
import type { OpenStreams } from './open-streams.js';
import {
  type Failure,
  CLOSE_GRACE_MS,
  type MessageStream,
  type StreamTarget,
  type Transport,
} from './message-stream.js';

/** From RFC 6455 and its registry. */
const CLOSE = {
  normal: 1000,
  goingAway: 1001,
  policyViolation: 1008,
  tooBig: 1009,
  tryAgainLater: 1013,
};

const pluginOptions: WebsocketPluginOptions = {
  // Streams end themselves at shutdown, after answering what they have received.
  preClose: () => Promise.resolve(),
  // `ws` has already sent the close code that fits, such as 1009 for a huge message.
  errorHandler: (error, socket, request) => {
    logProblem(request, badInput(error.message));
    setTimeout(() => socket.terminate(), CLOSE_GRACE_MS).unref();
  },
};

/** `ws` writes the answer to the handshake itself, and does not know the request's id. */
const requestIds = new WeakMap<IncomingMessage, string>();

export function asksForWebSocket({ headers }: IncomingMessage): boolean {
  return headers.upgrade?.toLowerCase() === 'websocket';
}

export async function acceptWebSockets(app: FastifyInstance): Promise<void> {
  // The plugin takes every upgrade that its server gets, so it is given one that never listens.
  const handshakes = createServer();
  app.server.on('upgrade', (request, socket, head) => {
    if (asksForWebSocket(request)) {
      handshakes.emit('upgrade', request, socket, head);
    } else {
      socket.unshift(Buffer.concat([headWithoutUpgrade(request), head]));
      app.server.emit('connection', socket);
    }
  });
  // Automatic pongs would pile up for a client that pings and never reads.
  const options = { server: handshakes, maxPayload: limits.streamBufferBytes, autoPong: false };
  await app.register(websocket, { ...pluginOptions, options });
  app.websocketServer.on('headers', (headers, raw) => {
    if (requestIds.has(raw)) headers.push(`X-Request-Id: ${requestIds.get(raw)}`);
  });
}

/**
 * Java's client and `curl --http2` offer an upgrade to HTTP/2 on ordinary requests. A Node that
 * has no `shouldUpgradeCallback` then hands over the connection with the body unread, so it is
 * given back without the offer.
 */
function headWithoutUpgrade({
  method,
  url,
  httpVersion,
  headersDistinct,
}: IncomingMessage): Buffer {
  const headers = Object.entries(headersDistinct)
    .filter(([name]) => name !== 'upgrade')
    .flatMap(([name, values]) => values!.map((value) => `${name}: ${value}\r\n`));
  return Buffer.from(`${method} ${url} HTTP/${httpVersion}\r\n${headers.join('')}\r\n`, 'latin1');
}

/** The options that let a GET route be upgraded to a stream. */
export function webSocketOptions(
  streams: OpenStreams,
  target: StreamTarget,
): Partial<RouteOptions> {
  return {
    // After the upgrade it would be too late for an HTTP status.
    async preHandler(request): Promise<void> {
      if (!request.ws) return;
      await target.assertExists(request);
      streams.assertRoom();
      requestIds.set(request.raw, request.id);
    },
    wsHandler(socket, request): void {
      readMessages(socket, streams.open(request, target, transportOf(socket, request)));
    },
  };
}

function readMessages(socket: WebSocket, stream: MessageStream): void {
  socket.on('message', (data: Buffer) => stream.receive(data.toString()));
  socket.on('ping', (data) => {
    stream.keepAlive();
    if (socket.bufferedAmount <= limits.streamBufferBytes) socket.pong(data);
  });
  socket.once('close', () => stream.closeNow());
}

function transportOf(socket: WebSocket, { raw }: FastifyRequest): Transport {
  return {
    pause: () => socket.pause(),
    resume: () => socket.resume(),
    send: (messages) =>
      new Promise((resolve) => {
        // One write to the network for the whole batch.
        raw.socket.cork();
        for (const message of messages.slice(0, -1)) socket.send(message);
        socket.send(messages.at(-1)!, () => resolve());
        raw.socket.uncork();
      }),
    close(failure): void {
      if (failure) socket.send(JSON.stringify(failure));
      socket.resume();
      socket.close(closeCode(failure), failure?.error.code);
      setTimeout(() => socket.terminate(), CLOSE_GRACE_MS).unref();
    },
  };
}

function closeCode(failure?: Failure): number {
  if (!failure) return CLOSE.normal;
  const { code, status } = failure.error;
  if (code === 'shutting_down' || code === 'timed_out') return CLOSE.goingAway;
  if (code === 'too_large') return CLOSE.tooBig;
  return status < 500 ? CLOSE.policyViolation : CLOSE.tryAgainLater;
}
