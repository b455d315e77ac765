/** The app in this process, on a real socket and a real database. */
import { join } from 'node:path';
import type { Test } from 'tap';
import { buildApp } from '../../src/app.js';
import type { Settings } from '../../src/config.js';
import { limits } from '../../src/limits.js';
import { clientOf } from './client.js';
import { needsPostgres, type Postgres, startPostgres } from './postgres.js';
import { scratchFolder } from './scratch.js';

/** Workers run at a low priority, so beside other tests a solve can take many times as long. */
const DEFAULTS = { databaseUrl: 'sqlite::memory:', logLevel: 'silent', solveSeconds: 300 };

// A test shares the app's thread, and the time for which it holds the thread is no overload.
Object.assign(limits, { eventLoopDelayMs: 600_000 });

/** Changes fixed limits until the test ends, so that it can reach them quickly. */
export function setLimits(t: Test, changed: { [Name in keyof typeof limits]?: number }) {
  const before = { ...limits };
  Object.assign(limits, changed);
  t.teardown(() => Object.assign(limits, before));
}

export async function startApp(t: Test, settings: Settings = {}) {
  const app = await buildApp({ ...DEFAULTS, ...settings });
  t.teardown(() => app.close());
  return { ...clientOf(await app.listen({ host: '127.0.0.1', port: 0 })), app };
}

/** Each name is also its own key. */
export async function startWithKeys(t: Test, names: string[], settings: Settings = {}) {
  const api = await startApp(t, {
    ...settings,
    apiKeys: names.map((name) => ({ name, key: name })),
  });
  const headers = names.map((name) => ({ authorization: `Bearer ${name}` }));
  return { ...api, headers, clients: headers.map((each) => clientOf(api.url, each)) };
}

let sharedPostgres: Promise<Postgres> | undefined;

/** Runs a suite on both engines. Each call of `newDatabase` gives the URL of an empty database. */
export function onBothEngines(
  t: Test,
  suite: (t: Test, newDatabase: () => Promise<string>) => Promise<void>,
) {
  t.test('SQLite', (t) => {
    const folder = scratchFolder(t);
    let count = 0;
    return suite(t, async () => `sqlite:${join(folder, `${++count}.db`)}`);
  });
  t.test('PostgreSQL', needsPostgres, async (t) => {
    const postgres = await (sharedPostgres ??= startPostgres());
    await suite(t, () => postgres.newDatabase());
  });
}
