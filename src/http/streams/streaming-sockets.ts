import type { Socket } from 'node:net';

/** The sockets that carry an NDJSON stream, whose request is meant to stay open. */
export const streamingSockets = new WeakSet<Socket>();
