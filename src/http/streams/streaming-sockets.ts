import type { Socket } from 'node:net';

/** The sockets that carry a stream, which is meant to stay open and has its own idle timer. */
export const streamingSockets = new WeakSet<Socket>();
