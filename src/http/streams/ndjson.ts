/** Full-duplex NDJSON: a tick a line in the request, an answer a line in the response. */
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { FastifyRequest } from 'fastify';
import { Problem } from '../../errors.js';
import { limits } from '../../limits.js';
import type { OpenStreams } from './open-streams.js';
import { GOODBYE_MS, type TickStream, type Transport } from './tick-stream.js';

const streaming = new WeakSet<Socket>();

export function isStreaming(socket: Socket): boolean {
  return streaming.has(socket);
}

export function serveNdjson(
  streams: OpenStreams,
  request: FastifyRequest,
  response: ServerResponse,
): void {
  const { raw: body } = request;
  streaming.add(body.socket);
  response.writeHead(200, {
    'content-type': 'application/x-ndjson',
    'x-request-id': request.id,
    'cache-control': 'no-store',
    'x-accel-buffering': 'no',
  });
  response.flushHeaders();

  const stream = streams.open(request, transportOf(body, response));
  if (response.destroyed) stream.close();
  response.once('close', () => stream.close());
  readLines(body, stream);
}

function readLines(body: IncomingMessage, stream: TickStream): void {
  let partial = '';
  body.setEncoding('utf8');
  body.on('data', (chunk: string) => {
    const lines = (partial + chunk).split('\n');
    const tooLong = lines.findIndex(isTooLong);
    partial = tooLong < 0 ? lines.pop()! : '';
    for (const line of tooLong < 0 ? lines : lines.slice(0, tooLong)) stream.receive(line);
    if (tooLong < 0) return;
    stream.end(
      new Problem('too_large', `A line is over ${limits.lineBytes} bytes. Send one tick a line.`),
    );
  });
  // Only a clean end completes the last line: a cut connection may have cut a price short.
  body.once('end', () => {
    if (partial) stream.receive(partial);
    stream.end();
  });
}

/** A UTF-16 unit takes at most three bytes, so short lines need no counting. */
function isTooLong(line: string): boolean {
  return line.length * 3 > limits.lineBytes && Buffer.byteLength(line) > limits.lineBytes;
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
        response.end(() => streaming.delete(socket));
        return;
      }
      // Closing with input unread would reset the connection, and could cost the client its answers.
      body.resume();
      response.end(`${JSON.stringify(failure)}\n`, () => socket.end());
      setTimeout(() => socket.destroy(), GOODBYE_MS).unref();
    },
  };
}
