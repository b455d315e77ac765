/** Requests a second for each kind of work: against the bare route, and against another build. */
import { openSync } from 'node:fs';
import { join } from 'node:path';
import { sum } from '../src/core/numbers.js';
import { meanInterval } from '../src/core/statistics.js';
import { MAIN, type Server, startServer } from '../test/support/binary.js';
import {
  BASELINE_MAIN,
  cpuSeconds,
  createSessions,
  full,
  median,
  printTable,
  QUIET,
  streamRate,
  type Workload,
  wrk,
} from './tools.js';

const ROUNDS = Number(process.env['ROUNDS'] ?? full(15, 1));
/** Two processes of one build can differ by a tenth for as long as they run, so several are used. */
const PROCESSES = full(3, 1);
const PAIRS = full(10, 2);
const WARM_UP_ROUNDS = full(3, 0);
const STREAMED = full(200_000, 2000);

type Load = (seconds: number) => Promise<{ requests: number; rate: number }>;
/** Prepares a server, and returns the load to put on it. */
type Work = (server: Server) => Promise<Load>;

const decisions =
  (workload: Workload): Work =>
  async (server) =>
  (seconds) =>
    wrk(server, workload, { seconds });

const WORKS = Object.entries<Work>({
  'Cached decision': decisions('cached'),
  'Cached, with 100 samples': decisions('samples'),
  'New interval': decisions('rent-interval'),
  'Two new bands': decisions('rent-bands'),
  'Nine new quantiles': decisions('rent-quantiles'),
  'Selling, new interval': decisions('sell-interval'),
  'Selling, two new bands': decisions('sell-bands'),
  'Selling, nine new quantiles': decisions('sell-quantiles'),
  async 'Durable tick, SQLite'(server) {
    const size = await createSessions(server, 200);
    return (seconds) => wrk(server, 'tick', { seconds, size });
  },
  async 'Stored decision, SQLite'(server) {
    const outcomes = Array.from({ length: 1000 }, (_, at) => ({
      days: 1 + ((37 * at * at) % 900),
    }));
    await server.ok('/ski-rental/learners', { id: 'lifts', buyCost: 365 });
    await server.ok('/ski-rental/learners/lifts/outcomes', { outcomes });
    return (seconds) => wrk(server, 'stored', { seconds });
  },
  'NDJSON stream, SQLite': async (server) => async () => ({
    requests: STREAMED,
    rate: await streamRate(server, STREAMED),
  }),
}).filter(([name]) => name.match(process.env['ONLY'] ?? ''));

let started = 0;

function start(folder: string, program: string[], settings = {}) {
  const path = join(folder, `server-${started++}`);
  return startServer(
    { ...settings, DATABASE_URL: `sqlite:${path}.db` },
    { command: [...program, 'serve'], logTo: openSync(`${path}.log`, 'w') },
  );
}

/** The rate, and the server's CPU time for each request. */
async function measure(server: Server, load: Load, seconds = 1) {
  const before = cpuSeconds(server);
  const { requests, rate } = await load(seconds);
  return { rate, micros: (1e6 * (cpuSeconds(server) - before)) / requests };
}

export async function throughput(folder: string) {
  const bare = await start(folder, [process.execPath, join(import.meta.dirname, 'bare.js')]);
  const bareRate = async () => (await wrk(bare, 'cached', { seconds: 1 })).rate;
  const pairs: [Server, Server][] = [];
  while (pairs.length < PROCESSES) {
    const program = [process.execPath, MAIN];
    pairs.push([await start(folder, program), await start(folder, program, QUIET)]);
  }
  await bareRate();
  const rows = [];
  for (const [name, work] of WORKS) {
    const run = async (server: Server) => measure(server, await work(server));
    for (let round = 0; round < WARM_UP_ROUNDS; round++) {
      for (const server of pairs.flat()) await run(server);
    }
    // Interleaved, so that a slow minute of the machine falls on all alike.
    const rounds: number[][] = [];
    while (rounds.length < ROUNDS) {
      const [logging, quiet] = pairs[rounds.length % PROCESSES]!;
      const [yardstick, own, other] = [await bareRate(), await run(logging), await run(quiet)];
      rounds.push([yardstick, own.rate, own.micros, own.rate / yardstick, other.rate / yardstick]);
    }
    rows.push([name, ...rounds[0]!.map((_, at) => median(rounds.map((round) => round[at]!)))]);
  }
  printTable(
    ['Work', 'Bare route', 'A second', 'CPU µs', 'Of bare', 'With LOG_LEVEL=warn'],
    ...rows,
  );
  await Promise.all([bare, ...pairs.flat()].map((server) => server.stop()));
}

/**
 * A shared machine's speed changes by a tenth from one second to the next. So the two builds take
 * their loads at the same moment on the same core, where every such change falls on both.
 */
export async function baseline(folder: string) {
  if (!BASELINE_MAIN) return console.log('Set BASELINE to a built checkout, to compare with it.\n');
  const ratios = WORKS.map(() => ({ rates: [] as number[], cpu: [] as number[] }));
  for (let pair = 0; pair < PAIRS; pair++) {
    // They take turns to go first.
    const mains = pair % 2 ? [BASELINE_MAIN, MAIN] : [MAIN, BASELINE_MAIN];
    const servers: Server[] = [];
    for (const main of mains) {
      servers.push(await start(folder, ['taskset', '-c', '0', process.execPath, main]));
    }
    const together = async (work: Work, seconds: number) => {
      const loads = [await work(servers[0]!), await work(servers[1]!)];
      return Promise.all(servers.map((server, at) => measure(server, loads[at]!, seconds)));
    };
    await together(decisions('cached'), 3);
    for (const [at, [, work]] of WORKS.entries()) {
      await together(work, 3);
      const results = await together(work, 2);
      const [own, other] = [results[pair % 2]!, results[1 - (pair % 2)]!];
      ratios[at]!.rates.push(own.rate / other.rate);
      ratios[at]!.cpu.push(own.micros / other.micros);
    }
    await Promise.all(servers.map((server) => server.stop()));
  }
  printTable(
    ['Work', "Of baseline's rate (90% interval)", "Of baseline's CPU"],
    ...WORKS.map(([name], at) => [name, ...Object.values(ratios[at]!).map(withInterval)]),
  );
}

function withInterval(values: number[]) {
  const centre = sum(values) / values.length;
  const variance = sum(values.map((value) => (value - centre) ** 2)) / values.length;
  const degrees = values.length - 1;
  const { low, high } = meanInterval(centre, Math.sqrt(variance / degrees), degrees);
  return `${centre.toFixed(2)} (${low.toFixed(2)} to ${high.toFixed(2)})`;
}
