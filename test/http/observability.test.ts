import { setTimeout as sleep } from 'node:timers/promises';
import t from 'tap';
import { version } from '../../src/manifest.js';
import { setLimits, startApp } from '../support/app.js';
import { startServer } from '../support/binary.js';
import { refused } from '../support/checks.js';
import { clientOf } from '../support/client.js';
import { eventually } from '../support/eventually.js';
import { market } from '../support/market.js';

t.test('metrics count what happened, under bounded labels', async (t) => {
  const api = await startApp(t);
  for (const solver of ['auto', 'auto', 'highs']) {
    await api.ok('/ski-rental/decision', { buyCost: 9, solver });
  }
  await api.ok('/search/sessions', { id: 'private-id', ...market });
  await api.ok('/search/sessions/private-id/ticks', {
    ticks: [{ price: 72 }, { price: 60 }, { price: 72, seq: 1 }],
  });
  await api.get('/private-path');
  const metrics = await api.ok('/metrics');
  const lines = [
    'request_seconds_count{method="POST",route="/ski-rental/decision",status="200"} 3',
    'request_seconds_count{method="GET",route="unknown",status="404"} 1',
    'solve_seconds_count{problem="ski-rental",solver="direct"} 1',
    'solve_seconds_count{problem="ski-rental",solver="highs"} 1',
    'cache_reads_total{result="hit"} 1',
    'solver_queue 0',
    'recovered_faults_total{kind="solver"} 0',
    `build_info{version="${version}"} 1`,
    'ticks_total{result="traded"} 1',
    'ticks_total{result="held"} 1',
    'ticks_total{result="replayed"} 1',
    'store_commit_seconds_count{result="ok"} 2',
  ];
  for (const line of lines) t.ok(metrics.includes(`\nwhento_${line}\n`), line);
  t.notMatch(metrics, /private/);
});

t.test('a fault in teaching a learner is counted, and its text stays in the log', async (t) => {
  const api = await startApp(t);
  await api.ok('/search/learners', { id: 'pupil' });
  const { id } = await api.ok('/search/sessions', { ...market, learnerId: 'pupil' });
  const logged = t.capture(api.app.log, 'error');
  // Only learning takes an exponential.
  const planted = t.capture(Math, 'exp', () => {
    throw new TypeError('planted');
  });
  const closing = await api
    .ok(`/search/sessions/${id}`, { price: 72, final: true })
    .finally(planted.restore);
  t.match(closing, {
    status: 'closed',
    warnings: [{ code: 'lesson_skipped', detail: /in its log/ }],
  });
  t.notMatch(JSON.stringify(closing), /planted/);
  t.match(logged(), [{ args: [{ kind: 'lesson', err: { message: 'planted' } }] }]);
  t.match(await api.ok('/metrics'), 'whento_recovered_faults_total{kind="lesson"} 1\n');
});

t.test('overload sheds with 503 and Retry-After', async (t) => {
  const api = await startApp(t, { solverThreads: 1, solverQueue: 0 });
  const answers = await Promise.all(
    [900, 901, 902].map((buyCost) =>
      api.post('/ski-rental/decision', { buyCost, solver: 'highs' }),
    ),
  );
  const shed = answers.find(({ status }) => status !== 200)!;
  refused(t, shed, 503, 'overloaded', /queue/);
  t.equal(shed.headers.get('retry-after'), '1');
});

t.test('a process that has fallen behind sheds all but health and metrics', async (t) => {
  const limits = { eventLoopDelayMs: 400 };
  setLimits(t, limits);
  const api = await startApp(t);
  const decide = () => api.post('/ski-rental/decision', { buyCost: 3 });
  const stalled = await eventually(async () => {
    // Every turn of the loop is slow, as under a load that cannot be kept up with.
    for (let turn = 0; turn < 2; turn++) {
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, limits.eventLoopDelayMs * 1.1);
      await sleep(1);
    }
    const answer = await decide();
    return answer.status !== 200 && answer;
  });
  refused(t, stalled as any, 503, 'overloaded', /behind/);
  for (const path of ['/healthz', '/metrics']) t.equal((await api.get(path)).status, 200, path);
  await eventually(async () => (await decide()).status === 200);
});

t.test('a decision replays from its log line, and no key is ever logged', async (t) => {
  const server = await startServer({ API_KEYS: 'desk:right-secret' });
  t.teardown(() => server.stop());
  const api = clientOf(server.url, { authorization: 'Bearer right-secret' });
  await server.post(
    '/ski-rental/decision?key=query-secret',
    {},
    { authorization: 'Bearer wrong-secret' },
  );
  const first = await api.post(
    '/ski-rental/decision',
    { buyCost: 5000 },
    { 'x-request-id': 'trace-1' },
  );
  await api.ok('/ski-rental/decisions', {
    requests: [{ buyCost: 900, seed: 'two\n{"level":60}' }],
  });
  await api.ok('/search/decision', { ...market, price: 75 });
  await api.ok('/search/sessions', { id: 'logged', ...market, lotSize: 0.01 });
  await api.ok('/search/sessions/logged/ticks', { ticks: [{ price: 75 }] });
  const lines = (await eventually(() => {
    const decisions = server.logLines().filter(({ msg }) => msg === 'decision');
    return decisions.length === 5 && decisions;
  })) as any[];

  t.strictSame([first.headers.get('x-request-id'), lines[0].reqId], ['trace-1', 'trace-1']);
  t.not(
    (await api.post('/nowhere', {}, { 'x-request-id': 'a b' })).headers.get('x-request-id'),
    'a b',
  );
  const elsewhere = await startApp(t);
  for (const { reqId, path, request, answer } of lines) {
    t.ok(reqId);
    t.hasStrict(await elsewhere.ok(path, request), answer, path);
  }
  t.notMatch(server.log(), /secret/);
});
