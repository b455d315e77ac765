/** Collects a request's bytes. */
import type { IncomingMessage } from 'node:http';
import { Problem } from '../../errors.js';
import { limits } from '../../limits.js';
import { clientLeft } from '../../scheduling/client.js';

const EMPTY = Buffer.alloc(0);

/** Once the body proves to be large, reading waits for `makeRoom`. The rest stays with the sender. */
export function readBody(
  body: IncomingMessage,
  done: (result: Buffer | Error) => void,
  makeRoom?: () => Promise<void>,
): void {
  const declared = Number(body.headers['content-length'] ?? 0);
  if (declared > limits.bodyBytes) return done(tooLarge());
  let buffer: Buffer = EMPTY;
  let length = 0;
  let isDone = false;

  const finish = (result: Buffer | Error): void => {
    if (isDone) return;
    isDone = true;
    // The listeners live as long as the request, and must not keep its bytes.
    buffer = EMPTY;
    done(result);
  };
  body.on('data', (chunk: Buffer) => {
    if (isDone) return;
    const needed = length + chunk.length;
    if (needed > limits.bodyBytes) return finish(tooLarge());
    const hasRoom = length > limits.smallBytes;
    if (length === 0) buffer = chunk;
    else {
      // One buffer, since a list of tiny chunks would take many times their size.
      if (needed > buffer.length) {
        const size = Math.min(
          hasRoom && declared >= needed ? declared : 2 * needed,
          limits.bodyBytes,
        );
        const larger = Buffer.allocUnsafe(size);
        buffer.copy(larger, 0, 0, length);
        buffer = larger;
      }
      chunk.copy(buffer, length);
    }
    length = needed;
    if (hasRoom || length <= limits.smallBytes || !makeRoom) return;
    body.pause();
    makeRoom().then(() => body.resume(), finish);
  });
  body.on('end', () => finish(length === buffer.length ? buffer : buffer.subarray(0, length)));
  body.on('error', () => finish(clientLeft()));
}

function tooLarge(): Problem {
  return new Problem('too_large', `The body is over ${limits.bodyBytes} bytes. Split it up.`);
}
