/** Answers the failures that happen below Fastify, where there is a socket but no request. */
import { maxHeaderSize, STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import { badInput, Problem } from '../../errors.js';
import { PROBLEM_TYPE } from '../send-error.js';
import { streamingSockets } from './holders.js';
import { endWith } from './linger.js';
import { extendTime } from './pipelining.js';

/** `record` logs and counts a refusal, and returns its request id. */
export function onClientError(
  error: Error & { code?: string },
  socket: Socket,
  record: (refusal: Problem) => string,
): void {
  const timedOut = error.code === 'ERR_HTTP_REQUEST_TIMEOUT';
  // A stream's request is meant to stay open. It has an idle timer instead.
  if (timedOut && streamingSockets.has(socket)) return;
  if (timedOut && extendTime(socket, () => onClientError(error, socket, record))) return;
  // What a refused client goes on sending fails to parse too.
  if (!timedOut && socket.writableEnded && error.code?.startsWith('HPE_')) return;
  if (!socket.writable || streamingSockets.has(socket)) return void socket.destroy();
  const refusal = socketRefusal(error.code);
  const body = JSON.stringify(refusal);
  endWith(
    socket,
    `HTTP/1.1 ${refusal.status} ${STATUS_CODES[refusal.status]}\r\nConnection: close\r\n` +
      `X-Request-Id: ${record(refusal)}\r\n` +
      `Content-Type: ${PROBLEM_TYPE}\r\nContent-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`,
  );
  // The rest of a late request could still arrive, and must not take effect after its refusal.
  if (timedOut) socket.destroy();
}

function socketRefusal(code?: string): Problem {
  if (code === 'ERR_HTTP_REQUEST_TIMEOUT') {
    return new Problem('timed_out', 'The request did not arrive in time. Send it again.');
  }
  if (code === 'HPE_HEADER_OVERFLOW') {
    const detail = `The path and headers are over ${maxHeaderSize} bytes. Send fewer or shorter ones.`;
    return new Problem('headers_too_large', detail);
  }
  return badInput(`This is not valid HTTP/1.1 (${code}).`);
}
