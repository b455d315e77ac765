/** The built server against the bare route, and under the other loads that operators ask about. */
import { openSync } from 'node:fs';
import { join } from 'node:path';
import { type Server, startServer } from '../test/support/binary.js';
import { startPostgres } from '../test/support/postgres.js';
import { createSessions, median, printTable, SECONDS, streamRate, wrk } from './tools.js';

const QUIET = { LOG_LEVEL: 'warn' };
const ROUNDS = 9;
const BRIEFLY = { seconds: 2 };

const tickRate = async (server: Server) =>
  (await wrk(server, 'tick', { ...BRIEFLY, size: await createSessions(server, 200) })).rate;

export async function throughput(folder: string) {
  const bare = await startServer(
    {},
    { command: [process.execPath, join(import.meta.dirname, 'bare.js')] },
  );
  const quiet = await startServer({ ...QUIET, DATABASE_URL: `sqlite:${folder}/quiet.db` });
  const logTo = openSync(join(folder, 'log'), 'w');
  const logging = await startServer({ DATABASE_URL: `sqlite:${folder}/logging.db` }, { logTo });
  const works: Record<string, () => Promise<number>> = {
    'Bare route': async () => (await wrk(bare, 'cached', BRIEFLY)).rate,
    'Cached decision': async () => (await wrk(quiet, 'cached', BRIEFLY)).rate,
    'Fresh decision, break-even 365': async () => (await wrk(quiet, 'fresh', BRIEFLY)).rate,
    'Durable tick, SQLite': () => tickRate(quiet),
    'NDJSON stream, SQLite': () => streamRate(quiet),
    'Cached decision, default log': async () => (await wrk(logging, 'cached', BRIEFLY)).rate,
    'Durable tick, default log': () => tickRate(logging),
    'NDJSON stream, default log': () => streamRate(logging),
  };
  for (const server of [bare, quiet, logging]) await wrk(server, 'fresh', { seconds: 2 });
  // Interleaved, so that a slow minute of the machine falls on all alike.
  const rates = Object.keys(works).map((): number[] => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [at, work] of Object.values(works).entries()) rates[at]!.push(await work());
  }
  const rows = Object.keys(works).map((name, at) => [
    name,
    median(rates[at]!),
    median(rates[at]!.map((rate, round) => rate / rates[0]![round]!)),
  ]);
  printTable(['Work', 'A second', 'Of bare'], ...rows);
  await Promise.all([bare.stop(), quiet.stop(), logging.stop()]);
}

export async function postgres() {
  const database = await startPostgres();
  const settings = { ...QUIET, DATABASE_URL: await database.newDatabase() };
  const replicas = [await startServer(settings), await startServer(settings)];
  for (const replica of replicas) await tickRate(replica);
  const size = await createSessions(replicas[0]!, 200);
  const both = await Promise.all(
    replicas.map((replica) => wrk(replica, 'tick', { size, connections: 32 })),
  );
  printTable(
    ['PostgreSQL', 'Ticks a second'],
    ['One replica', (await wrk(replicas[0]!, 'tick', { size })).rate],
    ['Two replicas, same sessions', both[0]!.rate + both[1]!.rate],
    ['One NDJSON stream', await streamRate(replicas[0]!)],
  );
  await Promise.all(replicas.map((replica) => replica.stop()));
  await database.close();
}

export async function saturation() {
  const server = await startServer(QUIET);
  await wrk(server, 'highs', { seconds: 2, connections: 2 });
  await wrk(server, 'cached', { seconds: 2 });
  const idle = await wrk(server, 'cached');
  const solves = wrk(server, 'highs', { size: 1000, seconds: SECONDS + 1, connections: 8 });
  const busy = await wrk(server, 'cached');
  printTable(
    ['Cached decisions', 'p99 ms', 'A second', 'Solves a second'],
    ['HiGHS idle', idle.p99, idle.rate, 0],
    ['HiGHS saturated', busy.p99, busy.rate, (await solves).rate],
  );
  await server.stop();
}

export async function scaling() {
  const server = await startServer(QUIET);
  await wrk(server, 'fresh', { seconds: 2 });
  const rows = [];
  for (const size of [10, 100, 1000, 10_000, 100_000]) {
    rows.push([size, (await wrk(server, 'fresh', { size })).rate]);
  }
  printTable(['Break-even', 'Fresh decisions a second'], ...rows);
  await server.stop();
}
