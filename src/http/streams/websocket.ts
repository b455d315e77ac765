/** WebSocket: a tick a message, an answer a message. */
import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import websocket, { type WebSocket, type WebsocketPluginOptions } from '@fastify/websocket';
import type { FastifyInstance, FastifyRequest, RouteOptions } from 'fastify';
import { badInput } from '../../errors.js';
import { limits } from '../../limits.js';
import { streamingSockets } from '../connections/holders.js';
import { logProblem } from '../telemetry/decision-log.js';
import type { OpenStreams, TickTarget } from './open-streams.js';
import { type Failure, GOODBYE_MS, type TickStream, type Transport } from './tick-stream.js';

/** From RFC 6455 and its registry. */
const CLOSE = {
  normal: 1000,
  goingAway: 1001,
  policyViolation: 1008,
  tooBig: 1009,
  tryAgainLater: 1013,
};

const options: WebsocketPluginOptions = {
  // Automatic pongs would pile up for a client that pings and never reads.
  options: { maxPayload: limits.streamBufferBytes, autoPong: false },
  // Streams end themselves at shutdown, after answering what they have received.
  preClose: () => Promise.resolve(),
  // `ws` has already sent the close code that fits, such as 1009 for a huge message.
  errorHandler: (error, socket, request) => {
    logProblem(request, badInput(error.message));
    setTimeout(() => socket.terminate(), GOODBYE_MS).unref();
  },
};

/** `ws` writes the answer to the handshake itself, and does not know the request's id. */
const requestIds = new WeakMap<IncomingMessage, string>();

export async function acceptWebSockets(app: FastifyInstance): Promise<void> {
  await app.register(websocket, options);
  // Node stops watching a socket that asks to upgrade. `ws` clears this timer if it takes over.
  app.server.prependListener('upgrade', (_request, socket: Socket) => {
    socket.setTimeout((limits.querySeconds + limits.lockSeconds) * 1000, () => socket.destroy());
  });
  app.websocketServer.on('headers', (headers, raw) => {
    if (requestIds.has(raw)) headers.push(`X-Request-Id: ${requestIds.get(raw)}`);
  });
}

/** The options that let a GET route be upgraded to a stream. */
export function webSocketOptions(streams: OpenStreams, target: TickTarget): Partial<RouteOptions> {
  return {
    // After the upgrade it would be too late for an HTTP status.
    async preHandler(request): Promise<void> {
      if (!request.ws) return;
      await target.assertExists(request);
      streams.makeRoom(request.owner);
      requestIds.set(request.raw, request.id);
    },
    wsHandler(socket, request): void {
      streamingSockets.add(request.raw.socket);
      readMessages(socket, streams.open(request, target, transportOf(socket, request)));
    },
  };
}

function readMessages(socket: WebSocket, stream: TickStream): void {
  socket.on('message', (data: Buffer) => stream.receive(data.toString()));
  socket.on('ping', (data) => {
    stream.keepAlive();
    if (socket.bufferedAmount <= limits.streamBufferBytes) socket.pong(data);
  });
  socket.once('close', () => stream.close());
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
      setTimeout(() => socket.terminate(), GOODBYE_MS).unref();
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
