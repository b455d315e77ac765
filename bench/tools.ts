import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { request } from 'node:http';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { formatTable } from '../src/terminal.js';
import type { Server } from '../test/support/binary.js';
import { market } from '../test/support/market.js';

/** With QUICK=1 every part runs once and briefly. That shows that it works, and measures nothing. */
export const IS_QUICK = process.env['QUICK'] === '1';
export const full = <Value>(value: Value, ifQuick: Value) => (IS_QUICK ? ifQuick : value);

export const SECONDS = full(5, 1);
export const QUIET = { LOG_LEVEL: 'warn' };
/** The program of another built checkout, to measure side by side with this one. */
export const BASELINE_MAIN =
  process.env['BASELINE'] && resolve(process.env['BASELINE'], 'dist/src/cli/main.js');
let runs = 0;

export type Workload =
  | 'cached'
  | 'samples'
  | 'tick'
  | 'stored'
  | `${'rent' | 'sell' | 'highs'}-${'interval' | 'bands' | 'quantiles'}`;

export async function wrk(
  server: Server,
  workload: Workload,
  { size = 365, seconds = SECONDS, connections = 64 } = {},
) {
  const load = [
    '-t1',
    `-c${connections}`,
    `-d${full(seconds, 1)}s`,
    '--timeout',
    '30s',
    '-s',
    join(import.meta.dirname, 'load.lua'),
  ];
  const { stdout } = await promisify(execFile)('wrk', [
    ...load,
    server.url,
    '--',
    workload,
    `${++runs}`,
    `${size}`,
  ]);
  const result = JSON.parse(stdout.split('\n').at(-1)!);
  if (result.failed > 0) {
    throw new Error(`${result.failed} requests of the ${workload} workload failed.`);
  }
  return {
    requests: result.requests as number,
    rate: result.requests / result.seconds,
    p99: result.p99 as number,
  };
}

let sessions = 0;

/** Returns the number of the first. Their ids are `s` and a number. */
export async function createSessions(server: Server, count: number, terms: object = market) {
  const first = sessions;
  const create = async () => {
    while (sessions < first + count) {
      await server.ok('/search/sessions', { id: `s${sessions++}`, ...terms, quantity: 1000 });
    }
  };
  await Promise.all(Array.from({ length: 16 }, create));
  return first;
}

/** Ticks a second through one full-duplex NDJSON request. */
export async function streamRate(server: Server, count = full(200_000, 2000), terms?: object) {
  const path = `/search/sessions/s${await createSessions(server, 1, terms)}`;
  const price = (seq: number) => (60 + (20 * seq) / count + 2 * Math.random()).toFixed(2);
  const body = Array.from(
    { length: count },
    (_, at) => `{"price":${price(at)},"seq":${at + 1}}\n`,
  ).join('');
  const started = performance.now();
  const stream = request(server.url + path, {
    method: 'POST',
    headers: { 'content-type': 'application/x-ndjson' },
  });
  const [response] = await once(stream.end(body), 'response');
  await once(response.resume(), 'end');
  const seconds = (performance.now() - started) / 1000;
  if ((await server.ok(path)).lastSeq !== count) throw new Error('The stream lost ticks.');
  return count / seconds;
}

/** Linux only. */
export function residentMegabytes({ pid }: Server) {
  return Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))![1]) / 1024;
}

/** Linux only, where a clock tick is 10 ms. It counts all of the server's threads. */
export function cpuSeconds({ pid }: Server) {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(' ').slice(13, 15);
  return (Number(user) + Number(system)) / 100;
}

export function median(values: number[]) {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)]!;
}

export function printTable(...rows: (string | number)[][]) {
  const cell = (value: string | number) =>
    typeof value === 'string' ? value : value.toLocaleString('en', { maximumSignificantDigits: 3 });
  console.log(`${formatTable(rows.map((row) => row.map(cell)))}\n`);
}
