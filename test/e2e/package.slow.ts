/** Installs the package as users do. It needs the npm registry, so `npm test` leaves it out. */
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { ROOT, startServer } from '../support/binary.js';
import { market } from '../support/market.js';
import { scratchFolder } from '../support/scratch.js';

const run = (cwd: string, program: string, ...args: string[]) =>
  execFileSync(program, args, { cwd, encoding: 'utf8', stdio: 'pipe' });

const FLEET = { usage: [4, 4, 4], term: 36, rentCost: 2, ownCost: 1 };
const CAR = {
  capacity: 2,
  level: 0,
  maxCharge: 2,
  slots: [{ price: 9 }, { price: 3, minLevel: 2 }],
};

const PROGRAM = `
import { batteryDecision, fleetDecision } from 'whento';
import { buildApp, Problem, searchPolicy, skiRentalDecision, type SkiRentalDecision } from 'whento';
import type { ApiKey, Interval, Prediction, Quantile, RentRate, SkiRentalDecisionRequest, Tier } from 'whento';
const interval: Interval = { lower: 20, upper: 45, confidence: 0.9 };
const prediction: Prediction = interval;
const quantiles: Quantile[] = [{ level: 0.5, value: 30 }];
const rentRates: RentRate[] = [{ days: 7, cost: 5 }];
const tiers: Tier[] = [{ name: 'own', buyCost: 14 }];
const request: SkiRentalDecisionRequest = { rentRates, tiers, prediction: { quantiles } };
// @ts-expect-error A prediction has no such field.
const misspelt: Prediction = { lowr: 20 };
const apiKeys: ApiKey[] = [{ name: 'desk', key: 'secret' }];
const decision: SkiRentalDecision = await skiRentalDecision({ buyCost: 14, prediction, seed: 'rental-8841' });
const { solver } = await searchPolicy({ minPrice: 1, maxPrice: 5, solver: 'highs' });
// @ts-expect-error A cost is a number.
const isProblem = await skiRentalDecision({ buyCost: '3' }).catch((error) => error instanceof Problem);
const app = await buildApp({ databaseUrl: 'sqlite::memory:', logLevel: 'silent', apiKeys });
const [{ buy }, { cost }] = [await fleetDecision(${JSON.stringify(FLEET)}), await batteryDecision(${JSON.stringify(CAR)})];
console.log(decision.buyDay, solver, buy, cost, isProblem, (await app.inject('/readyz')).statusCode);
await app.close();
`;

function install(...packages: string[]) {
  const folder = scratchFolder(t);
  writeFileSync(join(folder, 'package.json'), '{"type": "module"}');
  run(folder, 'npm', 'install', '--no-audit', '--no-fund', ...packages);
  return folder;
}

async function checkServes(t: any, cwd: string, ...node: string[]) {
  const server = await startServer(
    { DATABASE_URL: '' },
    { cwd, command: [...node, join(cwd, 'node_modules/.bin/whento'), 'serve'] },
  );
  t.equal(
    (await server.ok('/ski-rental/decision', { buyCost: 30, solver: 'highs' })).solver,
    'highs',
    'workers',
  );
  const { id } = await server.ok('/search/sessions', market);
  t.equal((await server.ok(`/search/sessions/${id}`, { price: 100 })).filled, 1, 'SQLite');
  t.equal((await server.ok('/fleet/decision', FLEET)).buy, 4, 'the fleet');
  t.equal((await server.ok('/battery/decision', CAR)).cost, 6, 'the battery');
  const lifts = readFileSync(join(cwd, 'node_modules/whento/examples/lifts.csv'));
  const query = 'start=out&end=back&term=1825&buyCost=14000&rentCost=150';
  t.ok((await server.ok(`/backtests/fleet?${query}`, lifts)).results.verdict, 'a backtest');
  t.match([await server.ok('/'), await server.ok('/main.js')], [/<script/, /fleetPage/]);
  t.equal(await server.stop(), 0);
  t.ok(readdirSync(cwd).includes('whento.db'));
}

t.test('from npm pack', async (t) => {
  const packed = scratchFolder(t);
  run(ROOT, 'npm', 'pack', '--pack-destination', packed);
  const folder = install(join(packed, readdirSync(packed)[0]!), '@types/node@20');
  await checkServes(t, folder);
  t.strictSame(
    readdirSync(join(folder, 'node_modules/whento/docs')),
    readdirSync(join(ROOT, 'docs')),
    'the manual',
  );

  writeFileSync(join(folder, 'program.ts'), PROGRAM);
  run(
    folder,
    join(ROOT, 'node_modules/.bin/tsc'),
    '--strict',
    '--skipLibCheck',
    '--module',
    'nodenext',
    'program.ts',
  );
  t.equal(
    run(folder, process.execPath, 'program.js'),
    '6 highs 4 6 true 200\n',
    'the library is typed, and lets its process end',
  );

  for (const node of process.env['OTHER_NODES']?.split(' ').filter(Boolean) ?? []) {
    await t.test(`on Node ${run(folder, node, '--version').trim()}`, (t) =>
      checkServes(t, folder, node),
    );
  }
});

t.test('from a git URL', (t) => checkServes(t, install(`git+file://${ROOT}`)));
