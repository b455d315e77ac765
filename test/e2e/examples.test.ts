import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import t from 'tap';
import { scratchFolder } from '../support/app.js';
import { CLEAN_ENV, plainly, startServer } from '../support/binary.js';
import { eventually } from '../support/eventually.js';

const run = (url: string, ...args: string[]) =>
  promisify(execFile)(...plainly(process.execPath, ...args), {
    env: { ...CLEAN_ENV, WHENTO_URL: url },
  });

t.test('the price feed reconnects and resumes, and sells what the service recorded', async (t) => {
  let server = await startServer({ DATABASE_URL: `sqlite:${scratchFolder(t)}/feed.db` });
  t.teardown(() => server.stop());
  const feed = run(server.url, 'examples/price-feed.js', 'examples/prices.csv', 'cargo');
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
  t.equal(
    stdout,
    `${trades.map(({ seq, amount, price }: any) => `tick ${seq}: sell ${amount} at ${price}\n`).join('')}sold 1000\n`,
  );
  t.match(stderr, /reconnecting.*shutting down/s);
});

t.test('the rental backend pays little more than hindsight, and teaches its learner', async (t) => {
  const server = await startServer();
  t.teardown(() => server.stop());
  const { paid, hindsight, alwaysRenting } = JSON.parse(
    (await run(server.url, 'examples/rental-backend.js', 'examples/rentals.csv')).stdout,
  );
  t.ok(
    hindsight <= paid && paid < 1.25 * hindsight && paid < alwaysRenting,
    `${paid} against ${hindsight}`,
  );
  t.equal((await server.ok('/ski-rental/learners/excavators')).outcomes, 400);
});
