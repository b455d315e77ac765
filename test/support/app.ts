/** The app in this process, on a real socket and a real database. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Test } from 'tap';
import type { Settings } from '../../src/config.js';
import { buildApp } from '../../src/http/app.js';
import { clientOf } from './client.js';
import { startPostgres } from './postgres.js';

export const market = {
  minPrice: 50,
  maxPrice: 100,
  prediction: { lower: 70, upper: 85, confidence: 0.9 },
};

export async function startApp(t: Test, settings: Settings = {}) {
  const app = await buildApp({ databaseUrl: 'sqlite::memory:', logLevel: 'silent', ...settings });
  t.teardown(() => app.close());
  return { ...clientOf(await app.listen({ host: '127.0.0.1', port: 0 })), app };
}

export function scratchFolder(t: Test) {
  const folder = mkdtempSync(join(tmpdir(), 'whento-test-'));
  t.teardown(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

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
  t.test('PostgreSQL', async (t) => {
    const postgres = await startPostgres();
    t.teardown(() => postgres.close());
    await suite(t, () => postgres.newDatabase());
  });
}
