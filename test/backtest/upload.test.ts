import { readFileSync } from 'node:fs';
import { request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import t from 'tap';
import { watchLimits } from '../../src/backtest/http/upload.js';
import { limits } from '../../src/limits.js';
import { setLimits, startApp } from '../support/app.js';
import { runCli } from '../support/binary.js';
import { workbook, zip } from '../table/workbook.js';

const rentals = readFileSync('examples/rentals.csv');
const RENTALS = '/backtests/ski-rental?column=days&buyCost=1400&rentCost=150';
const COMMAND = 'npx whento backtest ski-rental FILE --column=days --buy-cost=1400 --rent-cost=150';

/** Lengths that all differ, each in a group of its own, so that every row costs some work. */
function manyRentals(count: number) {
  const rows = Array.from({ length: count }, (_, at) => `${1 + ((at * 7919) % 4000)},${at % 400}`);
  return Buffer.from(`days,site\n${rows.join('\n')}`);
}

t.test('a file gets what the command prints, and the request that deploys it', async (t) => {
  const api = await startApp(t);
  const query = '&rentRates=7:450,28:1200&ownCost=10';
  const { request, ...report } = await api.ok(RENTALS + query, gzipSync(rentals));
  const flags = [...COMMAND.split(' ').slice(5), '--rent-rates=7:450,28:1200', '--own-cost=10'];
  const printed = (flag: string) =>
    JSON.parse(runCli(['backtest', 'ski-rental', 'examples/rentals.csv', ...flags, flag]).stdout);
  t.strictSame(report, printed('--json'));
  t.strictSame(request, printed('--request'));
  t.equal(report.results.verdict.outcome, 'better');
  t.type((await api.ok('/ski-rental/decision', request)).buyDay, 'number');
});

t.test('a filter may repeat, and any content type will do', async (t) => {
  const api = await startApp(t);
  const rows = Array.from({ length: 240 }, (_, at) => `${1 + (at % 17)},${at % 2},${at % 3}`);
  const file = Buffer.from(`days,a,b\n${rows.join('\n')}`);
  const samples = async (query: string, type: string) => {
    const { body } = await api.post(RENTALS + query, file, { 'content-type': type });
    return body.request.prediction.samples.length;
  };
  t.equal(await samples('&where=a=0', 'text/csv'), 120);
  t.equal(await samples('&where=a=0&where=b=1', 'application/x-www-form-urlencoded'), 40);
  t.equal(await samples('', 'application/json'), 240);
});

t.test('a mistake names its cause, and its parameter where it has one', async (t) => {
  const api = await startApp(t);
  const refusal = async (path: string, file = rentals) => (await api.post(path, file)).body;
  t.match(await refusal(`${RENTALS}&ownCosts=1`), { status: 400, detail: /ownCost\b/ });
  t.match(await refusal(`${RENTALS}&ownCost=ten`), { errors: [{ pointer: '/ownCost' }] });
  t.match(await refusal(`${RENTALS}&rentRates=weekly`), { errors: [{ pointer: '/rentRates' }] });
  t.match(await refusal(RENTALS.replace('days', 'weeks')), { status: 400, detail: /"weeks"/ });
  t.match(await refusal(RENTALS, Buffer.alloc(0)), { status: 400, detail: /empty/ });
  t.match(await refusal('/backtests/ski-rental?column=days'), {
    status: 400,
    detail: /buy.?cost/i,
  });
  const asJson = Buffer.from(JSON.stringify(rentals.toString()));
  t.match(await refusal(RENTALS, asJson), { status: 400, detail: /JSON string/ });
  t.match(await refusal('/backtests/lottery'), { status: 404 });
});

t.test('an error about an option points at it, wherever it is found', async (t) => {
  const api = await startApp(t);
  const cases = [
    [`${RENTALS}&period=soon`, '/period'],
    [`${RENTALS}&where=a=0&where=b`, '/where'],
    [`${RENTALS}&rentRates=7:-1`, '/rentRates/0/cost'],
    [`${RENTALS}&order=oldest-first&dateOrder=dmy`, '/order'],
    [`${RENTALS}&sheet=1`, '/sheet'],
    [`${RENTALS}&from=2999-01-01`, '/from'],
    [`${RENTALS}&timeZone=Mars`, '/timeZone'],
    ['/backtests/search?window=5', '/column'],
    ['/backtests/battery?column=days&known=true&forecast=days', '/known'],
    // A switch that is off conflicts with nothing.
    ['/backtests/battery?column=days&known=false&forecast=days', '/capacity'],
  ] as const;
  for (const [path, pointer] of cases) {
    t.match((await api.post(path, rentals)).body, { status: 400, errors: [{ pointer }] }, path);
  }
  const ambiguous = await api.post(RENTALS, Buffer.from('days;site\n1,234;a\n'));
  t.match(ambiguous.body, { detail: /^Row 2/, errors: [{ pointer: '/decimal' }] });
});

t.test('the columns of a file, with their names as they were written', async (t) => {
  const api = await startApp(t);
  const file = Buffer.from('Datum;<b>Preis</b>;Ort\n01.02.2024;1,5;Kai\n02.02.2024;2,5;Hof\n');
  t.strictSame((await api.ok('/files/columns', file)).columns, [
    { name: 'Datum', kind: 'times', cells: ['01.02.2024', '02.02.2024'] },
    { name: '<b>Preis</b>', kind: 'numbers', cells: ['1,5', '2,5'] },
    { name: 'Ort', kind: 'labels', cells: ['Kai', 'Hof'] },
  ]);
});

t.test('Home Assistant’s entities are listed as columns, and can be read', async (t) => {
  const api = await startApp(t);
  const history = readFileSync('examples/home-assistant.csv');
  const { columns, series } = await api.ok('/files/columns?column=sensor.house_energy', history);
  t.strictSame(
    columns.map(({ name }: { name: string }) => name),
    ['entity_id', 'state', 'last_changed', 'sensor.house_energy', 'sensor.tariff'],
  );
  t.strictSame(series.values.slice(0, 5), columns[3].cells.map(Number));
});

t.test('a column is returned oldest first, up to a limit', async (t) => {
  const api = await startApp(t);
  const file = Buffer.from('Datum;Kurs\n15.01.2025;66,5\n14.01.2025;74,25\n13.01.2025;61\n');
  const { series } = await api.ok('/files/columns?column=Kurs', file);
  t.strictSame(series.values, [61, 74.25, 66.5]);
  t.match(series.summary, 'newest first');
  setLimits(t, { historyRows: 2 });
  const { body } = await api.post('/files/columns?column=Kurs', file);
  t.match(body, { detail: 'historyRows', errors: [{ pointer: '/where' }] });
});

t.test('a stream tells the progress, and ends in the report or the error', async (t) => {
  const api = await startApp(t);
  const linesOf = async (path: string) => {
    const headers = { accept: 'application/x-ndjson' };
    const response = await fetch(api.url + path, { method: 'POST', headers, body: rentals });
    const lines = (await response.text()).trim().split('\n');
    return lines.map((line) => JSON.parse(line));
  };
  const lines = await linesOf(RENTALS);
  t.strictSame(lines.pop(), { report: await api.ok(RENTALS, rentals) });
  t.ok(lines.length > 0 && lines.every(({ progress }) => progress.share <= 1));
  const wrong = `${RENTALS}&group=depot`;
  t.match((await linesOf(wrong)).pop(), { error: (await api.post(wrong, rentals)).body });
});

t.test('a file that is too large, packed or unpacked, gets the command to run', async (t) => {
  setLimits(t, { unpackedBytes: 1_000_000 });
  const api = await startApp(t);
  const swollen = `days\n${'5\n'.repeat(600_000)}`;
  // Two cells far apart take a few bytes in the file, and a row of blanks each in memory.
  const sparse = Array.from({ length: 50 }, () => Object.assign(['days'], { 16_000: 'x' }));
  for (const [name, file] of Object.entries({
    gzip: gzipSync(swollen),
    zip: Buffer.from(zip({ 'rentals.csv': swollen })),
    workbook: Buffer.from(workbook({ Rentals: sparse })),
  })) {
    t.ok(file.length < 20_000, `the ${name} is small`);
    const { body } = await api.post(RENTALS, file);
    t.match(body, { code: 'too_large', detail: 'unpacks to over 1000000 bytes' }, name);
    t.ok(body.detail.endsWith(COMMAND), body.detail);
  }
  const { body } = await api.post(`${RENTALS}&group=it's`, Buffer.alloc(0), {
    'content-length': 9e6,
  });
  t.match(body, { code: 'too_large', detail: /zip it.*'--group=it'\\''s'/ });
});

t.test('uploads queue, and one that has stalled holds up no other', async (t) => {
  const api = await startApp(t);
  const stalled = request(`${api.url}/files/columns`, {
    method: 'POST',
    headers: { 'content-length': 1e6 },
  });
  stalled.on('error', () => {}).write(Buffer.alloc(200_000));
  const large = manyRentals(20_000);
  const answers = await Promise.all(
    [large, large, rentals].map((file) => api.post('/files/columns', file)),
  );
  t.strictSame(
    answers.map(({ status }) => status),
    [200, 200, 200],
  );
  stalled.destroy();
});

t.test('a run that takes too much memory is refused, and the service lives', async (t) => {
  setLimits(t, { backtestMegabytes: 150 });
  const api = await startApp(t);
  const { body } = await api.post(RENTALS, gzipSync(`days\n${'5\n'.repeat(20_000_000)}`));
  t.match(body, { code: 'too_large', detail: 'over 150 MB' });
  t.ok(body.detail.endsWith(COMMAND));
  t.equal((await api.get('/readyz')).status, 200);
});

t.test('a slow run is refused, and ticks go on meanwhile', async (t) => {
  setLimits(t, { backtestSeconds: 2 });
  const api = await startApp(t);
  await api.ok('/search/sessions', { id: 'feed', minPrice: 50, maxPrice: 100 });
  let refusal: unknown;
  const query = '&group=site&rentRates=7:450,28:1200&ownCost=1&objective=ratio';
  const slow = RENTALS.replace('1400', '90000') + query;
  void api.post(slow, manyRentals(400_000)).then(({ body }) => (refusal = body));
  let seq = 0;
  while (!refusal) await api.ok('/search/sessions/feed', { seq: ++seq, price: 51 });
  t.match(refusal, { code: 'too_large', detail: /over 2 s.*npx whento backtest/ });
  // A run on the serving thread would let at most the first few through.
  t.ok(seq > 10, `${seq} ticks were answered`);
  t.equal((await api.ok('/search/sessions/feed')).lastSeq, seq);
});

t.test('the pace of a run counts its work, and not its waits for the processor', async (t) => {
  const watch = watchLimits({ ...limits, backtestSeconds: 10, backtestMegabytes: Infinity });
  watch('Deciding', 0);
  await sleep(1200);
  t.doesNotThrow(() => watch('Deciding', 0.001));
  const start = process.cpuUsage();
  t.throws(() => {
    while (process.cpuUsage(start).user < 5e6) watch('Deciding', 0.001);
  }, /over 10 s/);
});

t.test('the pace of a run leaves out what it prepared before its first step', async (t) => {
  const watch = watchLimits({ ...limits, backtestSeconds: 2, backtestMegabytes: Infinity });
  const start = process.cpuUsage();
  while (process.cpuUsage(start).user < 4e5) watch('Deciding', 0);
  await sleep(150);
  t.doesNotThrow(() => watch('Deciding', 0.001));
});

t.test('a file may come in a form, whose other parts are refused', async (t) => {
  const api = await startApp(t);
  const send = async (parts: Record<string, Buffer>) => {
    const form = new FormData();
    for (const [name, bytes] of Object.entries(parts)) form.append(name, new Blob([bytes]));
    const encoded = new Response(form);
    const headers = { 'content-type': encoded.headers.get('content-type')! };
    return (await api.post(RENTALS, Buffer.from(await encoded.arrayBuffer()), headers)).body;
  };
  t.strictSame(await send({ file: rentals }), await api.ok(RENTALS, rentals));
  t.match(await send({ file: rentals, prices: rentals }), { status: 400, detail: /"prices"/ });
  t.match(await send({}), { status: 400 });
});
