/** Full-duplex NDJSON: a message a line in the request, an answer a line in the response. */
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { whenOver } from '../requests/caller.js';
import type { OpenStreams } from './open-streams.js';
import {
  CLOSE_GRACE_MS,
  isTooLong,
  type MessageStream,
  type StreamTarget,
  type Transport,
} from './message-stream.js';

/** The sockets that carry a stream. The time limit on receiving a request does not apply to them. */
export const streamingSockets = new WeakSet<Socket>();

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
  target: StreamTarget,
  reply: FastifyReply,
): Promise<never> {
  const { request, raw: response } = reply;
  await target.assertExists(request);
  streams.assertRoom();
  reply.hijack();
  const { raw: body } = request;
  streamingSockets.add(body.socket);
  response.writeHead(200, {
    'content-type': 'application/x-ndjson',
    'x-request-id': request.id,
    'cache-control': 'no-store',
    'x-accel-buffering': 'no',
  });
  response.flushHeaders();

  const stream = streams.open(request, target, transportOf(body, response));
  whenOver(reply, () => stream.closeNow());
  readLines(body, stream);
  return undefined as never;
}

function readLines(body: IncomingMessage, stream: MessageStream): void {
  let partial = '';
  body.setEncoding('utf8');
  body.on('data', (chunk: string) => {
    const lines = (partial + chunk).split('\n');
    // A line that is already too long is passed on unfinished, to be refused.
    partial = isTooLong(lines.at(-1)!) ? '' : lines.pop()!;
    for (const line of lines) stream.receive(line);
  });
  // Only a clean end completes the last line: a cut connection may have cut a number short.
  body.once('end', () => {
    if (partial) stream.receive(partial);
    stream.finishThenClose();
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
      setTimeout(() => socket.destroy(), CLOSE_GRACE_MS).unref();
    },
  };
}
