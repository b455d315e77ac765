/** The service's settings, and how they are read from the environment. */
import { hash } from 'node:crypto';
import { availableParallelism } from 'node:os';
import Type from 'typebox';
import { clamp } from './core/numbers.js';
import { textChecker } from './input/validate.js';

export interface ApiKey {
  /** Sessions and learners belong to the name. Several keys may share one. */
  name: string;
  key: string;
}

export interface ListedKey extends ApiKey {
  /** Where it was set, for messages. */
  entry: string;
  isReadOnly: boolean;
  fingerprint: string;
}

/** Each setting is its environment variable in camel case. docs/operations.md explains them. */
export interface Settings {
  host?: string;
  port?: number;
  databaseUrl?: string;
  apiKeys?: ApiKey[];
  readKeys?: ApiKey[];
  logLevel?: string;
  allowedOrigins?: string[];
  localOnly?: boolean;
  allowAnonymous?: boolean;
  rateLimit?: number;
  retainClosedDays?: number;
  maxStreams?: number;
  streamIdleSeconds?: number;
  requestSeconds?: number;
  solverThreads?: number;
  solverQueue?: number;
  solveSeconds?: number;
  drainSeconds?: number;
}

export const defaults = {
  host: '127.0.0.1',
  port: 3000,
  databaseUrl: 'sqlite:whento.db',
  logLevel: 'info',
  drainSeconds: 0,
  maxStreams: 1000,
  streamIdleSeconds: 300,
  requestSeconds: 30,
  // One core is left for requests.
  solverThreads: clamp(availableParallelism() - 1, 1, 4),
  solverQueue: 64,
  solveSeconds: 20,
};

/** The settings, with a default for each that has one. */
export type Config = Settings & typeof defaults;

const seconds = Type.Number({ exclusiveMinimum: 0, maximum: 86_400 });
const variables = {
  HOST: Type.String(),
  PORT: Type.Integer({ minimum: 0, maximum: 65_535 }),
  DATABASE_URL: Type.String(),
  API_KEYS: Type.String(),
  READ_KEYS: Type.String(),
  LOG_LEVEL: Type.Enum(['fatal', 'error', 'warn', 'info', 'debug', 'trace', 'silent']),
  ALLOWED_ORIGINS: Type.String(),
  LOCAL_ONLY: Type.Boolean(),
  ALLOW_ANONYMOUS: Type.Boolean(),
  RATE_LIMIT: Type.Integer({ minimum: 1 }),
  RETAIN_CLOSED_DAYS: Type.Number({ exclusiveMinimum: 0, maximum: 100_000 }),
  MAX_STREAMS: Type.Integer({ minimum: 1 }),
  STREAM_IDLE_SECONDS: seconds,
  REQUEST_SECONDS: seconds,
  SOLVER_THREADS: Type.Integer({ minimum: 1, maximum: 256 }),
  SOLVER_QUEUE: Type.Integer({ minimum: 0 }),
  SOLVE_SECONDS: seconds,
  DRAIN_SECONDS: Type.Number({ minimum: 0, maximum: 3600 }),
};

export const variableNames = Object.keys(variables);
const checkVariables = textChecker(Type.Partial(Type.Object(variables)));

/** Throws a message that names the variable at fault, and never repeats a secret. Empty means unset. */
export function settingsFromEnv(env: NodeJS.ProcessEnv): Settings {
  const given = variableNames.map((name) => [name, env[name]?.trim()]).filter(([, value]) => value);
  const { API_KEYS, READ_KEYS, ALLOWED_ORIGINS, ...plain } = checkVariables(
    Object.fromEntries(given),
  );
  const settings = {
    ...Object.fromEntries(Object.entries(plain).map(([name, value]) => [camelCase(name), value])),
    apiKeys: API_KEYS?.split(',').map(parseKey),
    readKeys: READ_KEYS?.split(',').map(parseKey),
    allowedOrigins: ALLOWED_ORIGINS?.split(',').map(parseOrigin),
  };
  listKeys(settings);
  return settings;
}

export function withDefaults(settings: Settings): Config {
  const given = Object.entries(settings).filter(([, value]) => value !== undefined);
  return { ...defaults, ...Object.fromEntries(given) };
}

/** Keys from an embedding program are checked too: a slash in a name could reach another's ids. */
export function listKeys({ apiKeys = [], readKeys = [] }: Settings): ListedKey[] {
  const all = [...apiKeys, ...readKeys];
  return all.map(({ name, key }, at) => {
    const isReadOnly = at >= apiKeys.length;
    const entry = isReadOnly
      ? `READ_KEYS entry ${at - apiKeys.length + 1}`
      : `API_KEYS entry ${at + 1}`;
    if (!/^[\w.@-]{1,64}$/.test(name) || !/^[!-~]+$/.test(key)) {
      throw new Error(
        `${entry} must be name:key. A name is letters, digits or . _ @ - and a key is ASCII without spaces.`,
      );
    }
    if (all.findIndex((other) => other.key === key) < at) {
      throw new Error(`${entry} repeats an earlier key. Give each its own.`);
    }
    return { name, key, entry, isReadOnly, fingerprint: hash('sha256', key).slice(0, 8) };
  });
}

/** Says why it is unsafe to serve on `host` with these settings, if it is. */
export function findExposure(settings: Settings, host: string): string | undefined {
  const isSafe = isLoopback(host) || settings.localOnly || listKeys(settings).length > 0;
  if (isSafe || settings.allowAnonymous) return undefined;
  return `With no keys, anyone who can reach ${host} could read, trade and delete every session. Set API_KEYS. If only this machine can reach the port, set LOCAL_ONLY=true, and if others may, ALLOW_ANONYMOUS=true.`;
}

export function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d+){3}|::1|\[::1\])$/.test(host);
}

function camelCase(name: string): string {
  return name.toLowerCase().replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());
}

function parseKey(entry: string): ApiKey {
  const [name = '', ...key] = entry.split(':');
  return { name: name.trim(), key: key.join(':').trim() };
}

function parseOrigin(text: string): string {
  const origin = URL.parse(text.trim())?.origin;
  if (origin?.startsWith('http')) return origin;
  throw new Error(`ALLOWED_ORIGINS must list origins such as https://example.com, not "${text}".`);
}
