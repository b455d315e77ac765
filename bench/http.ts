/** The built server against the bare route, and under the other loads that operators ask about. */
import { openSync } from 'node:fs';
import { join } from 'node:path';
import { MAIN, type Server, startServer } from '../test/support/binary.js';
import { startPostgres } from '../test/support/postgres.js';
import {
  BASELINE_MAIN,
  cpuSeconds,
  createSessions,
  median,
  printTable,
  SECONDS,
  streamRate,
  type Workload,
  wrk,
} from './tools.js';

const QUIET = { LOG_LEVEL: 'warn' };
const ROUNDS = Number(process.env['ROUNDS'] ?? 15);
/** Two processes of one build can differ by a tenth for as long as they run, so several are used. */
const PAIRS = 3;
const WARM_UP_ROUNDS = 3;
const STREAMED = 200_000;
const BRIEFLY = { seconds: 1 };

const tickRate = async (server: Server) =>
  wrk(server, 'tick', { ...BRIEFLY, size: await createSessions(server, 200) });

type Work = (server: Server) => Promise<{ requests: number; rate: number }>;

/** The rate, and the server's CPU time for each request, which other load disturbs less. */
async function measure(work: Work, server: Server) {
  const before = cpuSeconds(server);
  const { requests, rate } = await work(server);
  return { rate, micros: (1e6 * (cpuSeconds(server) - before)) / requests };
}

export async function throughput(folder: string) {
  const start = (name: string, main: string, settings = {}) =>
    startServer(
      { ...settings, DATABASE_URL: `sqlite:${folder}/${name}.db` },
      {
        command: [process.execPath, main, 'serve'],
        logTo: openSync(join(folder, `${name}.log`), 'w'),
      },
    );
  const bare = await start('bare', join(import.meta.dirname, 'bare.js'));
  const pairs = [];
  for (let at = 0; at < PAIRS; at++) {
    const own = await start(`own-${at}`, MAIN);
    pairs.push([
      own,
      await start(`rival-${at}`, BASELINE_MAIN || MAIN, BASELINE_MAIN ? {} : QUIET),
    ]);
  }
  const rate = (workload: Workload) => (server: Server) => wrk(server, workload, BRIEFLY);
  const works: Record<string, Work> = {
    'Cached decision': rate('cached'),
    'Cached, with 100 samples': rate('samples'),
    'New interval': rate('rent-interval'),
    'Two new bands': rate('rent-bands'),
    'Nine new quantiles': rate('rent-quantiles'),
    'Selling, new interval': rate('sell-interval'),
    'Selling, two new bands': rate('sell-bands'),
    'Selling, nine new quantiles': rate('sell-quantiles'),
    'Durable tick, SQLite': tickRate,
    'NDJSON stream, SQLite': async (server) => ({
      requests: STREAMED,
      rate: await streamRate(server, STREAMED),
    }),
  };
  await rate('cached')(bare);
  const rows = [];
  for (const [name, work] of Object.entries(works)) {
    if (!name.match(process.env['ONLY'] ?? '')) continue;
    for (let round = 0; round < WARM_UP_ROUNDS; round++) {
      for (const server of pairs.flat()) await work(server);
    }
    // Interleaved, so that a slow minute of the machine falls on all alike. They take turns to go first.
    const rounds = [];
    while (rounds.length < ROUNDS) {
      const [logging, other] = pairs[rounds.length % PAIRS] as [Server, Server];
      const yardstick = (await rate('cached')(bare)).rate;
      const early = rounds.length % 2 ? await measure(work, other) : undefined;
      const own = await measure(work, logging);
      rounds.push({ yardstick, own, rival: early ?? (await measure(work, other)) });
    }
    const figures = rounds.map(({ yardstick, own, rival }) => [
      yardstick,
      own.rate,
      own.micros,
      own.rate / yardstick,
      ...(BASELINE_MAIN
        ? [own.rate / rival.rate, own.micros / rival.micros]
        : [rival.rate / yardstick]),
    ]);
    rows.push([name, ...figures[0]!.map((_, at) => median(figures.map((round) => round[at]!)))]);
  }
  const compared = BASELINE_MAIN
    ? ["Of baseline's rate", "Of baseline's CPU"]
    : ['With LOG_LEVEL=warn'];
  printTable(['Work', 'Bare route', 'A second', 'CPU µs', 'Of bare', ...compared], ...rows);
  await Promise.all([bare, ...pairs.flat()].map((server) => server.stop()));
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
