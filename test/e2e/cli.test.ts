import { readFileSync } from 'node:fs';
import t from 'tap';
import { runCli, startServer } from '../support/binary.js';
import { scratchFolder } from '../support/scratch.js';

t.test('a wrong setting stops the start, is named, and gives away no secret', async (t) => {
  const cases = [
    [{ PORT: 'eighty' }, /PORT must be a whole number/],
    [{ LOG_LEVEL: 'loud' }, /LOG_LEVEL must be one of/],
    [{ API_KEYS: 'desk:one,secret' }, /API_KEYS entry 2 must be name:key/],
    [{ API_KEYS: 'a:secret,b:secret' }, /entry 2 repeats/],
    [{ ALLOWED_ORIGINS: 'example.com' }, /ALLOWED_ORIGINS/],
    [{ DATABASE_URL: 'mysql://me:secret@127.0.0.1/db' }, /DATABASE_URL.*must be/],
    [{ DATABASE_URL: 'sqlite://' }, /DATABASE_URL.*must be/],
    [
      { DATABASE_URL: `sqlite:${scratchFolder(t)}/no/such/folder.db` },
      /Cannot use the database.*no such file or directory/,
    ],
  ] as const;
  for (const [env, message] of cases) {
    const { status, stderr } = runCli(['serve'], { env });
    t.equal(status, 1);
    t.match(stderr, message);
    t.notMatch(stderr, /secret|\n\s+at /);
  }
});

t.test(
  'listening beyond loopback with no keys is refused, and a taken port is explained',
  async (t) => {
    const { status, stderr } = runCli(['serve'], {
      env: { HOST: '0.0.0.0', DATABASE_URL: 'sqlite::memory:' },
    });
    t.equal(status, 1);
    t.match(stderr, /every session. Set API_KEYS.*ALLOW_ANONYMOUS/);

    const server = await startServer();
    const second = runCli(['serve'], { env: server.env });
    await server.stop();
    t.match(second, { status: 1, stderr: /Cannot listen.*EADDRINUSE/, stdout: /^$/ });
  },
);

t.test('the experiment is seeded, and draws its figure', async (t) => {
  const cwd = scratchFolder(t);
  const run = (seed: string) =>
    runCli(['experiment', '--runs', '2', '--rounds', '200', '--seed', seed], { cwd }).stdout;
  const first = run('1');
  t.equal(run('1'), first);
  t.not(run('2'), first);
  const figure = readFileSync(`${cwd}/experiment.svg`, 'utf8');
  t.equal(figure.match(/<polyline/g)?.length, 6);
  t.notMatch(figure, /NaN|undefined/);
});

t.test('a backtest reads standard input, and keeps its results apart from the file', async (t) => {
  const clean = readFileSync('examples/prices.csv', 'utf8');
  const args = ['backtest', 'search', '-', '--column', 'price', '--window', '10', '--json'];
  const [plain, windows] = [
    clean,
    Buffer.from(`\ufeff${clean.replaceAll(',', '\t')}`, 'utf16le'),
  ].map((input) => JSON.parse(runCli(args, { input }).stdout));
  t.strictSame(windows.results, plain.results);
  t.strictSame(
    [plain.results.cases, plain.file.encoding, windows.file.encoding],
    [99, 'ASCII', 'UTF-16LE'],
  );
  t.match(runCli(args.with(2, 'missing.csv')), { status: 1, stderr: /Cannot read missing.csv/ });
  t.match(runCli([...args, '--lower', 'price'], { input: clean }), {
    status: 1,
    stderr: /--confidence/,
  });
  t.match(runCli(args.with(6, '1')), { status: 1, stderr: /--window.*whole number from 2/ });
});

t.test('a price list is given in flags, short or as JSON, and a wrong one is named', async (t) => {
  const input = 'job,days,back\na,3,1\na,40,0\nb,9,1\n';
  const run = (...flags: string[]) =>
    runCli(['backtest', 'ski-rental', '-', '--column', 'days', '--request', ...flags], { input });
  const flags = ['--tiers', 'idle:2:0.5,off:9', '--rent-rates', '[{"days": 7, "cost": 4}]'];
  t.strictSame(JSON.parse(run(...flags, '--group', 'job', '--still-open', 'back=0').stdout).a, {
    rentCost: 1,
    rentRates: [{ days: 7, cost: 4 }],
    tiers: [
      { name: 'idle', buyCost: 2, ownCost: 0.5 },
      { name: 'off', buyCost: 9 },
    ],
    objective: 'shortfall',
    prediction: { samples: [3], stillOpen: [40] },
  });
  t.match(run('--buy-cost', '9', '--rent-rates', '7'), {
    status: 1,
    stderr: /like days:cost,days:cost/,
  });
  t.match(run('--tiers', 'a:9:1,b:2:0'), { status: 1, stderr: /Order the tiers/ });
});

t.test(
  'the text says what was assumed before the verdict, and beside JSON that goes to standard error',
  async (t) => {
    const flags = 'backtest ski-rental examples/rentals.csv --column days --buy-cost 14';
    const run = (more: string) => runCli(`${flags} ${more}`.trim().split(' '));
    const [short, all, json, request] = [run(''), run('--all'), run('--json'), run('--request')];
    const { file, results } = JSON.parse(json.stdout);
    const [assumed, verdict, table] = short.stdout.split('\n\n');
    t.strictSame(assumed!.split('\n'), [...file.remarks, ...results.notes]);
    t.equal(verdict, results.summary);
    t.match(table!.split('\n').slice(1), [/^whento \(history\)/, /^break-even/, /^hindsight/]);
    t.notMatch(short.stdout, /worst-case|Mean ratio/);
    t.match(all.stdout, /Mean ratio.*worst-case.*had an interval/s);
    t.strictSame(
      [short.stderr, json.stderr, request.stderr],
      ['', ...Array(2).fill(`${file.summary}\n`)],
    );
  },
);
