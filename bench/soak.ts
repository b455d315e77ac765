/** Ordinary traffic on one key, while another sends the largest requests and stops reading. */
import { once, setMaxListeners } from 'node:events';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { request } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { limits } from '../src/limits.js';
import { startServer } from '../test/support/binary.js';
import { type Client, clientOf } from '../test/support/client.js';
import { market } from '../test/support/market.js';
import { full, IS_QUICK, printTable } from './tools.js';

const SOAK_SECONDS = full(30, 8);
const DESKS = 8;
const CROWD = 10;
const MAX_MEGABYTES = 800;
const MAX_P99_MS = 1000;

type Load = [path: string, body: Buffer, clients: number, reads?: false];
type PipelinedLoad = [line: string, body: string];

export async function soak(folder: string) {
  const settings = {
    DATABASE_URL: `sqlite:${join(folder, 'soak.db')}`,
    API_KEYS: 'ordinary:ordinary,heavy:heavy',
  };
  const loads = heavyLoads();
  const logTo = openSync(join(folder, 'soak.log'), 'w');
  const server = await startServer(settings, { logTo });
  const as = (key: string, url = server.url) => clientOf(url, { authorization: `Bearer ${key}` });
  await as('heavy').ok('/search/learners', { id: 'pupil' });
  await as('heavy').ok('/search/sessions', { id: 'flood', ...market });

  const signal = AbortSignal.timeout(SOAK_SECONDS * 1000);
  setMaxListeners(0, signal);
  const heavy = new Map<string, number>();
  const ordinary = { times: [] as number[], errors: 0 };
  const [desks] = await Promise.all([
    Promise.all(
      Array.from({ length: DESKS }, (_, at) => trade(as('ordinary'), at, ordinary, signal)),
    ),
    ...loads.flatMap((load) =>
      Array.from({ length: load[2] }, () => hammer(server.url, load, heavy, signal)),
    ),
    ...pipelinedLoads().map((load) => flood(server.url, load, heavy, signal)),
  ]);
  const status = readFileSync(`/proc/${server.pid}/status`, 'utf8');
  const peak = Number(/VmHWM:\s+(\d+)/.exec(status)![1]) / 1024;

  // What was answered must survive a kill.
  await server.stop('SIGKILL');
  const restarted = await startServer(settings, { logTo });
  let lost = 0;
  for (const { path, seq, filled } of desks) {
    const stored = await as('ordinary', restarted.url).ok(path);
    if (stored.lastSeq < seq || stored.filled < filled) lost++;
  }
  await restarted.stop();
  closeSync(logTo);

  const times = ordinary.times.sort((a, b) => a - b);
  const [p50, p99] = [0.5, 0.99].map((share) => times[Math.floor(times.length * share)]!);
  printTable(
    ['Soak', 'Requests', 'Errors', 'p50 ms', 'p99 ms', 'Max ms', 'Sessions behind', 'Peak MB'],
    ['Ordinary key', times.length, ordinary.errors, p50!, p99!, times.at(-1)!, lost, peak],
  );
  printTable(['Heavy key', 'Requests'], ...[...heavy].sort(([a], [b]) => a.localeCompare(b)));
  if (lost > 0) throw new Error('The soak lost a tick that it had answered.');
  // A quick run may be on any machine, and a slow one sheds requests.
  if (!IS_QUICK && (ordinary.errors > 0 || p99! >= MAX_P99_MS || peak > MAX_MEGABYTES)) {
    throw new Error(`The soak allows no error, ${MAX_P99_MS} ms and ${MAX_MEGABYTES} MB.`);
  }
}

/** Ticks and new decisions in turn. Returns the last tick that was answered. */
async function trade(
  api: Client,
  desk: number,
  seen: { times: number[]; errors: number },
  signal: AbortSignal,
) {
  const last = { path: `/search/sessions/desk${desk}`, seq: 0, filled: 0 };
  const post = async (path: string, body: object) => {
    const started = performance.now();
    const answer = await api.ok(path, body).catch(() => undefined);
    if (!answer) seen.errors++;
    seen.times.push(performance.now() - started);
    return answer;
  };
  await post('/search/sessions', { id: `desk${desk}`, ...market, quantity: 1000 });
  for (let seq = 1; !signal.aborted; seq++) {
    const answer = await post(last.path, { seq, price: Math.min(99, 68 + seq / 50) });
    if (answer) Object.assign(last, { seq, filled: answer.filled });
    const prediction = { lower: seq, upper: seq + 100 + desk, confidence: 0.9 };
    await post('/ski-rental/decision', { buyCost: 365, prediction });
    await sleep(20);
  }
  return last;
}

async function hammer(url: string, load: Load, seen: Map<string, number>, signal: AbortSignal) {
  const [path, body, clients, reads = true] = load;
  // Crowds join later, or the other loads would spend the whole time queueing behind them.
  if (clients > CROWD) await sleep((SOAK_SECONDS * 1000) / (reads ? 2 : 4));
  const headers = { authorization: 'Bearer heavy', 'content-type': 'application/json' };
  while (!signal.aborted) {
    const outgoing = request(url + path, { method: 'POST', headers, agent: false });
    outgoing.on('error', () => {}).end(body);
    let result = 'cut';
    try {
      const [response] = await once(outgoing, 'response', { signal });
      result = `${response.statusCode}${reads ? '' : ', unread'}`;
      await once(reads ? response.resume() : response, 'close', { signal });
    } catch {
      if (signal.aborted && result === 'cut') result = 'left waiting';
    }
    outgoing.destroy();
    count(seen, `${path} ${result}`);
    await sleep(100);
  }
}

/** Sends one request over and over on one connection, without waiting for answers. */
async function flood(
  url: string,
  [line, body]: PipelinedLoad,
  seen: Map<string, number>,
  signal: AbortSignal,
) {
  const head = `Host: a\r\nAuthorization: Bearer heavy\r\nContent-Type: application/json`;
  const bytes = `${line} HTTP/1.1\r\n${head}\r\nContent-Length: ${body.length}\r\n\r\n${body}`;
  while (!signal.aborted) {
    const socket = connect(Number(new URL(url).port), '127.0.0.1');
    socket.setEncoding('latin1').on('data', (text: string) => {
      for (const [, status] of text.matchAll(/HTTP\/1.1 (\d+)/g)) {
        count(seen, `${line}, pipelined ${status}`);
      }
    });
    const forEver = function* () {
      for (;;) yield bytes;
    };
    await pipeline(forEver, socket, { signal }).catch(() => sleep(100));
  }
}

const count = (seen: Map<string, number>, name: string) =>
  seen.set(name, (seen.get(name) ?? 0) + 1);
const many = <Item>(length: number, item: (at: number) => Item) =>
  Array.from({ length }, (_, at) => item(at));

function pipelinedLoads(): PipelinedLoad[] {
  return [
    ['POST /search/sessions/flood', '{"price":60}'],
    [
      'POST /search/sessions/flood/ticks',
      JSON.stringify({ ticks: many(1000, () => ({ price: 60 })) }),
    ],
    ['GET /search/sessions?limit=1000', ''],
  ];
}

function heavyLoads(): Load[] {
  const json = (body: unknown) => Buffer.from(JSON.stringify(body));
  const prices = (count: number) =>
    many(count, () => Math.round(5000 + 5000 * Math.random()) / 100);
  const days = () => many(limits.samples, () => Math.ceil(2000 * Math.random()));
  const hard = (at: number) => ({ buyCost: 900 + at, solver: 'highs' });
  const outcome = () => ({ ...market, prices: prices(100) });
  return [
    ['/ski-rental/policy', json({ buyCost: limits.breakEven }), 40, false],
    [
      '/predictions/paths',
      json({ paths: many(limits.historyRows, () => prices(12)), confidence: 0.9 }),
      24,
    ],
    ['/predictions/paths', json({ paths: [many(4e6, () => 1)], confidence: 0.9 }), 1],
    [
      '/ski-rental/decision',
      json({ buyCost: 365, prediction: { samples: days(), stillOpen: days() } }),
      2,
    ],
    ['/ski-rental/decisions', json({ requests: many(limits.decisionsPerBatch, hard) }), 2],
    [
      '/search/learners/pupil/outcomes',
      json({ outcomes: many(limits.outcomesPerBatch, outcome) }),
      1,
    ],
    [
      '/search/sessions/flood/ticks',
      json({ ticks: many(limits.ticksPerBatch, () => ({ price: 60 })) }),
      2,
    ],
    [
      '/search/sessions',
      json({
        ...market,
        objective: 'shortfall',
        ticks: limits.sessionTicks,
        maxPerTick: limits.sessionTicks / limits.scheduleCells,
        prediction: {
          paths: many(limits.pathPrices / limits.sessionTicks, () => prices(limits.sessionTicks)),
        },
      }),
      1,
    ],
    ['/predictions/conformal', json({ history: many(2.7e6, () => ({})) }), 4],
    ['/predictions/conformal', Buffer.alloc(limits.bodyBytes + 1e6, ' '), 2],
  ];
}
