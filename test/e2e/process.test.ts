/** The process, when its log or its clients stall, and when it is told to stop. */
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, constants, existsSync, openSync, readFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { json, text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import t, { type Test } from 'tap';
import { CLEAN_ENV, MAIN, ROOT, type Server, startServer } from '../support/binary.js';
import { refused } from '../support/checks.js';
import { clientOf } from '../support/client.js';
import { eventually } from '../support/eventually.js';
import { market } from '../support/market.js';
import { freePort } from '../support/ports.js';
import { scratchFolder } from '../support/scratch.js';
import { openWebSocket, pipeline } from '../support/streams.js';

// The others run while the first waits.
t.jobs = 2;

const dropped = async (server: Server) =>
  Number(/^whento_dropped_log_lines (\d+)/m.exec(await server.ok('/metrics'))?.[1]);

/** Logs more than the log's buffer holds, and returns how many lines were dropped. */
async function overflowLog(server: Server) {
  const { id } = await server.ok('/search/sessions', market);
  const ticks = Array(10_000).fill({ price: 60 });
  return eventually(async () => {
    await server.ok(`/search/sessions/${id}/ticks`, { ticks });
    return dropped(server);
  });
}

/** A request whose body is still to come. The result sends it, and gives the answer. */
async function beginRequest(url: string) {
  const headers = { 'content-type': 'application/json', expect: '100-continue' };
  const outgoing = request(`${url}/ski-rental/decision`, { method: 'POST', headers });
  const answered = once(outgoing, 'response').then(([response]) => json(response), String);
  await once(outgoing, 'continue');
  return () => (outgoing.end('{"buyCost":0.5}'), answered);
}

function unreadPipe(t: Test) {
  const fifo = join(scratchFolder(t), 'log');
  execFileSync('mkfifo', [fifo]);
  const reader = openSync(fifo, constants.O_RDONLY | constants.O_NONBLOCK);
  return { reader, logTo: openSync(fifo, 'w') };
}

t.test('a client that never reads does not spoil the exit', async (t) => {
  const server = await startServer({ REQUEST_SECONDS: '6' });
  const client = pipeline(server.url, '/ski-rental/policy', Array(50).fill({ buyCost: 4000 }));
  t.teardown(() => (client.destroy(), server.stop('SIGKILL')));
  await eventually(() => server.logLines().filter(({ msg }) => msg === 'decision').length > 5);
  t.equal(await server.stop(), 0);
});

t.test(
  'a full log disk stops nothing',
  { skip: !existsSync('/dev/full') && 'There is no /dev/full' },
  async (t) => {
    const logTo = openSync('/dev/full', 'w');
    const server = await startServer({}, { logTo });
    closeSync(logTo);
    await server.ok('/ski-rental/decision', { buyCost: 9, solver: 'highs' });
    t.ok(await overflowLog(server));
    t.equal(await server.stop(), 0);
  },
);

t.test('a log reader that stalls, and then goes, stops nothing', async (t) => {
  const { reader, logTo } = unreadPipe(t);
  const [stalled, orphaned] = await Promise.all([
    startServer({}, { logTo }),
    startServer({}, { logTo }),
  ]);
  closeSync(logTo);
  t.ok(await overflowLog(stalled));
  t.equal(await stalled.stop(), 0);

  closeSync(reader);
  t.ok(await overflowLog(orphaned));
  t.equal(await orphaned.stop(), 0);
});

const hasScript = String(spawnSync('script', ['--version']).stdout).includes('util-linux');

t.test(
  'a terminal that stalls stops nothing, and its loss ends the process',
  { skip: !hasScript && "util-linux's script is not installed" },
  async (t) => {
    const { logTo } = unreadPipe(t);
    const cwd = scratchFolder(t);
    const serve = `echo $$ > pid; exec '${process.execPath}' '${MAIN}' serve`;
    const server = await startServer(
      {},
      { command: ['script', '-qc', serve, '/dev/null'], logTo, cwd },
    );
    const { id } = await server.ok('/search/sessions', market);
    await server.ok(`/search/sessions/${id}/ticks`, { ticks: Array(10_000).fill({ price: 60 }) });
    t.hasStrict(await server.ok(`/search/sessions/${id}`), { lastSeq: 10_000 });

    const pid = Number(readFileSync(join(cwd, 'pid'), 'utf8'));
    // One that has exited has no working folder, even before it is reaped.
    const isAlive = () => existsSync(`/proc/${pid}/cwd`);
    t.teardown(() => isAlive() && process.kill(pid, 'SIGKILL'));
    await server.stop('SIGKILL');
    t.ok(await eventually(() => !isAlive()));
  },
);

t.test('Ctrl-C on npm start finishes the request in flight', async (t) => {
  const env = { ...CLEAN_ENV, DATABASE_URL: 'sqlite::memory:', PORT: `${await freePort()}` };
  // In a group of its own, which is what a terminal signals.
  const npm = spawn('npm', ['start'], { env, cwd: ROOT, detached: true });
  const exited = once(npm, 'exit');
  t.teardown(() => npm.exitCode ?? npm.signalCode ?? process.kill(-npm.pid!, 'SIGKILL'));
  let log = '';
  npm.stdout.on('data', (chunk) => (log += chunk));
  const api = clientOf(`http://127.0.0.1:${env.PORT}`);
  await eventually(() => api.get('/healthz'));
  const finish = await beginRequest(api.url);
  process.kill(-npm.pid!, 'SIGINT');
  await eventually(() => log.includes('shutting down'));
  // Two signals can merge into one, so the repeat is made certain.
  process.kill(-npm.pid!, 'SIGINT');
  await sleep(100);
  t.hasStrict(await finish(), { buyDay: 1 });
  t.strictSame(await exited, [0, null]);
});

t.test('after SIGTERM, all but readiness is served for DRAIN_SECONDS', async (t) => {
  const [long, short] = await Promise.all(
    ['600', '0.3'].map((DRAIN_SECONDS) => startServer({ DRAIN_SECONDS })),
  );
  t.teardown(() => long!.stop('SIGKILL'));
  process.kill(long!.pid, 'SIGTERM');
  await eventually(() => long!.log().includes('shutting down'));

  const signalled = performance.now();
  t.equal(await short!.stop(), 0);
  t.ok(performance.now() - signalled >= 300);

  refused(t, await long!.get('/readyz'), 503, 'shutting_down');
  t.equal((await long!.get('/healthz')).status, 200);
  const { id } = await long!.ok('/search/sessions', market);
  const answers = await text(
    pipeline(long!.url, `/search/sessions/${id}`, Array(3).fill({ price: 60 })),
  );
  t.equal(answers.match(/HTTP\/1.1 200/g)?.length, 3, 'pipelined ticks, on a new connection');
  const stream = await openWebSocket(long!.url, id);
  stream.send({ price: 60 });
  t.hasStrict(await stream.next(), { seq: 4 });
});

t.test('a later signal exits at once', async (t) => {
  const server = await startServer();
  await beginRequest(server.url);
  process.kill(server.pid, 'SIGINT');
  await eventually(() => server.log().includes('shutting down'));
  await sleep(1100);
  t.equal(await server.stop('SIGINT'), 1);
});
