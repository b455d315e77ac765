/** Answers the failures that happen below Fastify, where there is a socket but no request. */
import { maxHeaderSize, STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import { badInput, Problem } from '../../errors.js';
import { streamingSockets } from '../streams/ndjson.js';
import { PROBLEM_TYPE } from './send-error.js';

/** `record` logs and counts a problem, and returns its request id. */
export function onClientError(
  error: Error & { code?: string },
  socket: Socket,
  record: (problem: Problem) => string,
): void {
  const problem = socketProblem(error.code);
  const isStream = streamingSockets.has(socket);
  // A stream's request is meant to stay open. It has an idle timer instead.
  if (isStream && problem.code === 'timed_out') return;
  if (socket.writable && !isStream) {
    const body = JSON.stringify(problem);
    const head = [
      `HTTP/1.1 ${problem.status} ${STATUS_CODES[problem.status]}`,
      'Connection: close',
      `X-Request-Id: ${record(problem)}`,
      `Content-Type: ${PROBLEM_TYPE}`,
      `Content-Length: ${Buffer.byteLength(body)}`,
    ];
    socket.write(`${head.join('\r\n')}\r\n\r\n${body}`);
  }
  socket.destroy();
}

function socketProblem(code?: string): Problem {
  if (code === 'ERR_HTTP_REQUEST_TIMEOUT') {
    return new Problem('timed_out', 'The request did not arrive in time. Send it again.');
  }
  if (code === 'HPE_HEADER_OVERFLOW') {
    const detail = `The path and headers are over ${maxHeaderSize} bytes. Send fewer or shorter ones.`;
    return new Problem('headers_too_large', detail);
  }
  return badInput(`This is not valid HTTP/1.1 (${code}).`);
}
