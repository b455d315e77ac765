/** Installs the package as users do. It needs the npm registry, so `npm test` leaves it out. */
import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { ROOT, type Server, startServer } from '../support/binary.js';
import { market } from '../support/market.js';
import { scratchFolder } from '../support/scratch.js';
import { checkConsoleBlocks, read, shell } from './manual.js';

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
  writeFileSync(join(folder, 'package.json'), '{}');
  run(folder, 'npm', 'install', '--no-audit', '--no-fund', ...packages);
  return folder;
}

/** Loads a page's scripts and styles, and the modules that they import. Returns how many. */
async function loadPage(server: Server, page: string) {
  const html: string = await server.ok(page);
  const linked = html.matchAll(/<(?:script|link)\b[^>]*?(?:src|href)="(?!data:)([^"]+)"/g);
  const urls = new Set(Array.from(linked, ([, path]) => new URL(path!, server.url + page).href));
  for (const url of urls) {
    const text: string = await server.ok(new URL(url).pathname);
    for (const [, path] of text.matchAll(/^import [^'"]*['"]([./][^'"]+)['"]/gm)) {
      urls.add(new URL(path!, url).href);
    }
  }
  return urls.size;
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
  for (const page of ['/', '/docs']) t.ok((await loadPage(server, page)) > 1, page);
  t.equal((await server.ok('/docs/json')).info.title, 'whento');
  t.match([await server.ok('/'), await server.ok('/main.js')], [/<script/, /fleetDecision/]);
  t.match(await server.ok('/uplot/uPlot.iife.min.js'), 'uPlot');
  t.match(await server.ok('/examples/rentals.csv'), 'days');
  t.equal(await server.stop(), 0);
  t.ok(readdirSync(cwd).includes('whento.db'));
}

/** Runs the README's console blocks, and its steps to a generated client, as they are written. */
async function followReadme(t: any, cwd: string) {
  const server = await startServer({}, { cwd, command: ['node_modules/.bin/whento', 'serve'] });
  t.teardown(() => server.stop());
  cpSync(join(cwd, 'node_modules/whento/examples'), join(cwd, 'examples'), { recursive: true });
  await checkConsoleBlocks(t, 'README.md', { url: server.url, cwd, whento: 'npx --no -- whento' });

  const [, steps] = /```sh\n(npm install openapi-fetch.*?)```/s.exec(read('README.md'))!;
  const script = steps!.replace('http://localhost:3000', server.url);
  const output = await shell(script, cwd, { ...process.env, WHENTO_URL: server.url });
  for (const ending of [/^paid \d/m, /^sold 1000 for \d/m, /^The bill is /m]) {
    t.match(output, ending);
  }
  t.match(readFileSync(join(cwd, 'examples/whento.d.ts'), 'utf8'), 'BatteryControl');
}

t.test('from npm pack', async (t) => {
  const packed = scratchFolder(t);
  run(ROOT, 'npm', 'pack', '--pack-destination', packed);
  const folder = install(join(packed, readdirSync(packed)[0]!), '@types/node@20');
  await checkServes(t, folder);
  await t.test('the README works there', (t) => followReadme(t, folder));
  t.strictSame(
    readdirSync(join(folder, 'node_modules/whento/docs')),
    readdirSync(join(ROOT, 'docs')),
    'the manual',
  );

  writeFileSync(join(folder, 'program.mts'), PROGRAM);
  run(
    folder,
    join(ROOT, 'node_modules/.bin/tsc'),
    '--strict',
    '--skipLibCheck',
    '--module',
    'nodenext',
    'program.mts',
  );
  t.equal(
    run(folder, process.execPath, 'program.mjs'),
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
