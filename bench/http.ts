/** The built server against the bare route, and under the other loads that operators ask about. */
import { openSync } from 'node:fs';
import { join } from 'node:path';
import { type Server, startServer } from '../test/support/binary.js';
import { startPostgres } from '../test/support/postgres.js';
import {
  createSessions,
  median,
  printTable,
  SECONDS,
  streamRate,
  type Workload,
  wrk,
} from './tools.js';

const QUIET = { LOG_LEVEL: 'warn' };
const ROUNDS = Number(process.env['ROUNDS'] ?? 7);
const BRIEFLY = { seconds: 1 };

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
  const rate = (workload: Workload) => async (server: Server) =>
    (await wrk(server, workload, BRIEFLY)).rate;
  const works: Record<string, (server: Server) => Promise<number>> = {
    'Cached decision': rate('cached'),
    'Cached, with 100 samples': rate('samples'),
    'New interval': rate('rent-interval'),
    'Two new bands': rate('rent-bands'),
    'Nine new quantiles': rate('rent-quantiles'),
    'Selling, new interval': rate('sell-interval'),
    'Selling, two new bands': rate('sell-bands'),
    'Selling, nine new quantiles': rate('sell-quantiles'),
    'Durable tick, SQLite': tickRate,
    'NDJSON stream, SQLite': (server) => streamRate(server),
  };
  await rate('cached')(bare);
  const rows = [];
  for (const [name, work] of Object.entries(works)) {
    if (!name.match(process.env['ONLY'] ?? '')) continue;
    for (const server of [logging, quiet]) await work(server);
    // Interleaved, so that a slow minute of the machine falls on all alike.
    const rounds: number[][] = [];
    while (rounds.length < ROUNDS) {
      rounds.push([await rate('cached')(bare), await work(logging), await work(quiet)]);
    }
    const middle = (of: (round: number[]) => number) => median(rounds.map(of));
    rows.push([
      name,
      middle(([yardstick]) => yardstick!),
      middle(([, own]) => own!),
      ...[1, 2].map((at) => middle((round) => round[at]! / round[0]!)),
    ]);
  }
  printTable(['Work', 'Bare route', 'A second', 'Of bare', 'With LOG_LEVEL=warn'], ...rows);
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
  await database.crash();
}

export async function saturation() {
  const server = await startServer(QUIET);
  await wrk(server, 'highs-interval', { seconds: 2, connections: 2 });
  await wrk(server, 'cached', { seconds: 2 });
  const idle = await wrk(server, 'cached');
  const solves = wrk(server, 'highs-interval', {
    size: 1000,
    seconds: SECONDS + 1,
    connections: 8,
  });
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
  await wrk(server, 'rent-interval', { seconds: 2 });
  const rows = [];
  for (const size of [10, 100, 1000, 10_000, 100_000]) {
    rows.push([size, (await wrk(server, 'rent-interval', { size })).rate]);
  }
  printTable(['Break-even', 'Fresh decisions a second'], ...rows);
  await server.stop();
}
