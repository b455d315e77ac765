/** The service's logger. Every line passes through here, and a failed write never fails a request. */
import { once } from 'node:events';
import { hostname } from 'node:os';
import { type Logger, pino } from 'pino';
import sonicBoom from 'sonic-boom';
import { type Config, listKeys } from '../../config.js';
import { escapeControls } from '../../input/quoting.js';
import { limits } from '../../limits.js';
import { version } from '../../manifest.js';
import { keyHider } from '../access/keys.js';

/** An exit would discard the last lines, so it waits until their reader has taken none for this long. */
const FLUSH_MS = 3000;
const NOTHING = Buffer.alloc(0);

export interface Log {
  logger: Logger;
  flush(): Promise<void>;
}

export function openLog(config: Config, onDroppedLine: () => void): Log {
  // This is pino's own destination, without the exit hook that retries a full disk for ever.
  const destination = new sonicBoom.SonicBoom({
    fd: process.stdout.fd,
    contentMode: 'buffer',
    maxLength: limits.logBufferBytes,
    maxWrite: limits.logBufferBytes,
  });
  const write = destination.write.bind(destination) as (bytes: unknown) => void;
  // After a failed write the lines stay in the buffer, and the next write tries them again.
  destination.on('error', () => undefined);
  destination.on('drop', () => {
    onDroppedLine();
    write(NOTHING);
  });

  const hideKeys = keyHider(listKeys(config));
  const logger = pino(
    { level: config.logLevel, base: { pid: process.pid, hostname: hostname(), version } },
    { write: (line) => write(toBytes(hideKeys(line))) },
  );
  const flush = async (): Promise<void> => {
    const stalled = new AbortController();
    const timer = setTimeout(() => stalled.abort(), FLUSH_MS);
    destination.on('write', () => timer.refresh());
    write(NOTHING);
    await once(destination, 'drain', { signal: stalled.signal }).catch(() => []);
    clearTimeout(timer);
  };
  return { logger, flush };
}

/** Replaces each list by its length, and cuts any text that is longer than a seed may be. */
export function abridge(fields: object): object {
  const shorten = (value: unknown): unknown => {
    if (Array.isArray(value)) return `a list of ${value.length}`;
    if (typeof value === 'string') return value.slice(0, limits.seedLength);
    if (typeof value !== 'object' || value === null) return value;
    return Object.fromEntries(Object.entries(value).map(([name, each]) => [name, shorten(each)]));
  };
  return { ...(shorten(fields) as object), abridged: true };
}

function toBytes(line: string): Buffer {
  const bytes = Buffer.from(escapeControls(line));
  if (bytes.length <= limits.logLineBytes) return bytes;
  return Buffer.from(`${escapeControls(JSON.stringify(abridge(JSON.parse(line) as object)))}\n`);
}
