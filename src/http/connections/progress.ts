import { readFile } from 'node:fs/promises';
import type { Socket } from 'node:net';

/** The local port, the remote port and the unacknowledged bytes of a row, all in hexadecimal. */
const ROW = /^ *\d+: \w+:(\w+) \w+:(\w+) \w+ (\w+):/gm;

/**
 * Returns a function whose text for a socket changes whenever its client takes some bytes. Node's own
 * counts are too coarse on Linux, which wakes a writer only when a third of a buffer of megabytes is
 * free. So the kernel's table of sockets is read too, where there is one.
 */
export async function readProgress(): Promise<(socket: Socket) => string> {
  const queues = new Map<string, string>();
  for (const table of ['tcp', 'tcp6']) {
    const rows = await readFile(`/proc/self/net/${table}`, 'latin1').catch(() => '');
    for (const [, local, remote, queue] of rows.matchAll(ROW)) {
      queues.set(`${parseInt(local!, 16)} ${parseInt(remote!, 16)}`, queue!);
    }
  }
  return (socket) => {
    const written = socket.bytesWritten - socket.writableLength;
    const unwritten = (socket as { _handle?: { writeQueueSize?: number } })._handle?.writeQueueSize;
    return `${written} ${unwritten} ${queues.get(`${socket.localPort} ${socket.remotePort}`)}`;
  };
}
