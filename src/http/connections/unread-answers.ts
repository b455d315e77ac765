/** Bounds the time and the memory that answers take while their clients do not read them. */
import type { Socket } from 'node:net';
import type { FastifyInstance } from 'fastify';
import type { Limits } from '../../config.js';
import { HttpClient } from './client.js';
import { connectionOwners, largestShare, streamingSockets } from './holders.js';
import { readProgress } from './progress.js';

interface Unread {
  owner: string;
  socket: Socket;
  bytes: number;
}

/** How often progress is looked for within the time limit. */
const SWEEPS = 10;
/** Node's own high-water mark. It stops reading from a connection that is owed this much. */
const COUNTED_BYTES = 16 * 1024;

export function boundUnreadAnswers(
  app: FastifyInstance,
  sockets: ReadonlySet<Socket>,
  limits: Limits,
): void {
  const cut = (socket: Socket, limit: string): void => {
    const owner = connectionOwners.get(socket);
    app.log.warn({ limit, owner }, 'cut a connection that was not reading its answers');
    socket.destroy();
  };
  boundTime(app, sockets, limits.requestSeconds, (socket) => cut(socket, 'requestSeconds'));
  boundBytes(app, limits.unreadBytes, (socket) => cut(socket, 'unreadBytes'));
}

/** One timer for all connections, so that a request pays nothing for it. */
function boundTime(
  app: FastifyInstance,
  sockets: ReadonlySet<Socket>,
  seconds: number,
  cut: (socket: Socket) => void,
): void {
  const stalls = new WeakMap<Socket, { progress: string; since: number }>();
  const cutStalled = async (): Promise<void> => {
    // A stream has an idle timer instead.
    const owed = [...sockets].filter((each) => each.writableLength && !streamingSockets.has(each));
    if (owed.length === 0) return;
    const progressOf = await readProgress();
    const now = performance.now();
    for (const socket of owed) {
      const [stall, progress] = [stalls.get(socket), progressOf(socket)];
      if (stall?.progress !== progress) stalls.set(socket, { progress, since: now });
      else if (now - stall.since >= seconds * 1000) cut(socket);
    }
  };
  const sweep = setInterval(() => void cutStalled(), (seconds * 1000) / SWEEPS).unref();
  app.addHook('onClose', async () => clearInterval(sweep));
}

/** A new answer's work is done, so it is kept. The key with the most unread loses its oldest. */
function boundBytes(app: FastifyInstance, maxBytes: number, cut: (socket: Socket) => void): void {
  const unread = new Set<Unread>();
  let total = 0;
  const forget = (answer: Unread): void => void (total -= unread.delete(answer) ? answer.bytes : 0);

  app.addHook('onSend', (request, reply, payload, done) => {
    const bytes = (payload as { length?: number } | null | undefined)?.length ?? 0;
    if (bytes > COUNTED_BYTES) {
      while (total + bytes > maxBytes && unread.size > 0) {
        const oldest = largestShare(unread, (answer) => answer.bytes)[0]!;
        forget(oldest);
        if (!oldest.socket.destroyed) cut(oldest.socket);
      }
      const answer = { owner: request.owner, socket: request.raw.socket, bytes };
      unread.add(answer);
      total += bytes;
      new HttpClient(reply).whenOver(() => forget(answer));
    }
    done();
  });
}
