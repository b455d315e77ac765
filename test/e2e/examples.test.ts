import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import t from 'tap';
import { sum } from '../../src/core/numbers.js';
import { CLEAN_ENV, runCli, startServer } from '../support/binary.js';
import { eventually } from '../support/eventually.js';
import { scratchFolder } from '../support/scratch.js';

const run = (url: string, ...args: string[]) =>
  promisify(execFile)(process.execPath, args, {
    env: { ...CLEAN_ENV, WHENTO_URL: url },
  });

const server = await startServer();
t.teardown(() => server.stop());

t.test('the price feed reconnects and resumes, and sells what the service recorded', async (t) => {
  let server = await startServer({ DATABASE_URL: `sqlite:${scratchFolder(t)}/feed.db` });
  t.teardown(() => server.stop());
  const feed = run(server.url, 'examples/price-feed.js', 'examples/bids.csv', 'cargo');
  for (const [seq, signal] of [
    [50, 'SIGKILL'],
    [300, 'SIGTERM'],
  ] as const) {
    await eventually(async () => (await server.ok('/search/sessions/cargo')).lastSeq > seq);
    await server.stop(signal);
    server = await startServer(server.env);
  }
  const { stdout, stderr } = await feed;
  const { trades } = await server.ok('/search/sessions/cargo/trades');
  t.ok(trades.length > 3);
  const bids = readFileSync('examples/bids.csv', 'utf8').split('\n');
  t.ok(trades.every(({ seq, amount }: any) => amount <= Number(bids[seq]!.split(',')[2])));
  const { value, status } = await server.ok('/search/sessions/cargo');
  const total = `sold 1000 for ${value.toFixed(2)}`;
  t.strictSame([status, stdout.trim().split('\n').at(-1)], ['closed', total]);

  // A second run resends every tick, and the first of them answers with all the later totals.
  const again = await run(server.url, 'examples/price-feed.js', 'examples/bids.csv', 'cargo');
  for (const books of [stdout, again.stdout]) {
    const lines = [...books.matchAll(/sell (\S+) for (\S+)/g)];
    const sumOf = (at: number) => lines.reduce((sum, line) => sum + Number(line[at]), 0);
    t.strictSame([sumOf(1), sumOf(2).toFixed(2)], [1000, value.toFixed(2)]);
  }
  t.match(stderr, /reconnecting.*shutting down/s);
});

t.test(
  'the generated client books what the session recorded, also when it is run again',
  async (t) => {
    for (const attempt of ['first', 'second']) {
      const { stdout } = await run(
        server.url,
        'examples/send-ticks.js',
        'examples/bids.csv',
        'one',
      );
      const { value, status } = await server.ok('/search/sessions/one');
      t.equal(status, 'closed');
      t.equal(stdout.trim().split('\n').at(-1), `sold 1000 for ${value.toFixed(2)}`, attempt);
    }
  },
);

t.test('the rental backend buys what is due, and its report is what it paid', async (t) => {
  const { stdout } = await run(server.url, 'examples/rental-backend.js', 'examples/rentals.csv');
  const bought = new Map(
    Array.from(stdout.matchAll(/buy lift-(\d+) on its day (\d+)/g), ([, id, day]) => [
      Number(id),
      Number(day),
    ]),
  );
  const rent = (days: number) => 450 * Math.floor(days / 7) + Math.min(450, 150 * (days % 7));
  const rows = readFileSync('examples/rentals.csv', 'utf8').trim().split('\n').slice(1);
  const bills = rows.map((row, at) => {
    const [days, buyDay] = [Number(row.split(',')[2]), bought.get(at + 1)];
    return buyDay ? rent(buyDay - 1) + 1400 + 10 * (days - buyDay + 1) : rent(days);
  });
  t.match(stdout, `paid ${sum(bills).toFixed(2)},`);
  t.match(stdout, 'Deploy it');
});

t.test(
  'a backtest prints a learner and its past, which then decides as the backtest does',
  async (t) => {
    const flags =
      '--column days --buy-cost 1400 --rent-cost 150 --rent-rates 7:450 --max-robustness 2.5 --request';
    const printed = (...more: string[]) =>
      JSON.parse(
        runCli(['backtest', 'ski-rental', 'examples/rentals.csv', ...flags.split(' '), ...more])
          .stdout,
      );
    const path = `/ski-rental/learners/${(await server.ok('/ski-rental/learners', printed('--body', 'learner'))).id}`;
    const outcomes = printed('--body', 'outcomes');
    t.strictSame(await server.ok(`${path}/outcomes`, outcomes), { accepted: 400, duplicates: 0 });
    t.strictSame(await server.ok(`${path}/outcomes`, outcomes), { accepted: 0, duplicates: 400 });
    const { buyDay, shortfall } = await server.ok('/ski-rental/decision', {
      ...printed(),
      seed: 'a',
    });
    t.hasStrict(await server.ok(`${path}/decision`, { id: 'a' }), { buyDay, shortfall });
  },
);

t.test('a table of rentals becomes a decision, as it does through the backtest', async (t) => {
  const decide = async (job: string) =>
    JSON.parse(
      (await run(server.url, 'examples/decide-from-table.js', 'examples/rentals.csv', job)).stdout,
    );
  const flags =
    '--column days --group job --buy-cost 1400 --rent-cost 150 --rent-rates 7:450,28:1200 --own-cost 10';
  const requests = JSON.parse(
    runCli(['backtest', 'ski-rental', 'examples/rentals.csv', '--request', ...flags.split(' ')])
      .stdout,
  );
  t.strictSame(Object.keys(requests), ['repair', 'build']);
  for (const job of Object.keys(requests)) {
    const { buyDay, costs } = await decide(job);
    t.equal(
      buyDay,
      (await server.ok('/ski-rental/decision', { ...requests[job], seed: 'lift-204' })).buyDay,
    );
    const [own, ...simple] = costs.slice(0, -1).map(({ expectedCost }: any) => expectedCost);
    t.ok(own <= Math.min(...simple) + 1e-6, `${job}: ${own} against ${simple.join()}`);
  }
});
