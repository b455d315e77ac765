import { readFileSync } from 'node:fs';
import t from 'tap';
import { backtestSearch, nextSession } from '../../../src/problems/search/backtest/replay.js';
import { cutWindows } from '../../../src/problems/search/backtest/windows.js';
import { startApp } from '../../support/app.js';
import { runCli } from '../../support/binary.js';
import { assertNear } from '../../support/checks.js';
import { playPrices } from '../../support/windows.js';

const observed = (values: number[]) =>
  values.map((value, row) => ({
    row,
    value,
    lower: null,
    upper: null,
    group: '',
    minuteOfDay: 60 * (row % 24),
  }));
const power = observed(
  readFileSync('examples/power.csv', 'utf8')
    .trim()
    .split('\n')
    .slice(1)
    .map((row) => Number(row.split(',')[1])),
);
const night = {
  window: 12,
  startsAt: 19 * 60,
  side: 'buy',
  objective: 'shortfall',
  quantity: 40,
  maxPerTick: 11,
  confidence: 0.8,
  ownForecasts: false,
  paths: 45,
  halfLife: 15,
} as const;
const plain = {
  ...night,
  startsAt: undefined,
  window: 4,
  side: 'sell',
  quantity: 3,
  maxPerTick: 2,
} as const;

t.test('the simple rules by hand, under a limit', async (t) => {
  const { rules, hindsightTotal } = backtestSearch(observed([1, 5, 3, 2, 9, 0, 6, -3]), plain);
  t.equal(hindsightTotal, 2 * 9 + 6);
  const totals = { evenly: 9, 'at-once': 18, 'at-the-end': 0, 'usual-ticks': 6, 're-sort': 24 };
  for (const [name, total] of Object.entries(totals)) {
    assertNear(rules.find(({ rule }) => rule === name)!.total!, total, 1e-9, name);
  }
});

t.test('a perfect point forecast loses nothing', async (t) => {
  const known = power.map((row) => ({ ...row, forecast: row.value }));
  const { rules } = backtestSearch(known, night);
  const timed = rules.filter(({ rule }) => ['paths', 'usual-ticks', 're-sort'].includes(rule));
  t.strictSame(
    timed.map(({ meanShortfall }) => meanShortfall! < 0.01),
    [true, true, true],
  );
});

t.test('windows keep to their time of day when a row is missing', async (t) => {
  const { windows, leftOut } = cutWindows(power.toSpliced(24 * 3 + 2, 1), night);
  t.equal(leftOut, 1);
  t.strictSame(windows, cutWindows(power, night).windows.toSpliced(2, 1));
  t.throws(() => cutWindows(power, { ...night, startsAt: 30 }), /No row is at the time/);
});

t.test(
  'the session that --request prints trades as the backtest does, within its cap',
  async (t) => {
    const api = await startApp(t);
    for (const maxShortfall of [undefined, 1]) {
      const settings = { ...night, maxShortfall };
      const last = [...playPrices(power, settings)].at(-1)!;
      const { id } = await api.ok('/search/sessions', nextSession(power.slice(0, -30), settings));
      const ticks = cutWindows(power, night)
        .windows.at(-1)!
        .prices.map((price) => ({ price }));
      await api.ok(`/search/sessions/${id}/ticks`, { ticks });
      const { realizedShortfall } = await api.ok(`/search/sessions/${id}`);
      assertNear(realizedShortfall, last.scores['paths']!.shortfall, 1e-9);
      t.equal(last.capRaised, maxShortfall !== undefined);
    }
  },
);

t.test(
  'two caps that are out of reach together are both kept, as low as they can be',
  async (t) => {
    const api = await startApp(t);
    const loose = { ...night, maxPerTick: undefined, minPrice: 5, maxPrice: 50 };
    const { guarantee } = await api.ok('/search/policy', {
      side: 'buy',
      minPrice: 5,
      maxPrice: 50,
    });
    for (const maxRobustness of [1, 1.01 * guarantee.robustness]) {
      const request = nextSession(power, { ...loose, maxRobustness, maxShortfall: 1 });
      assertNear(request.maxRobustness!, Math.max(maxRobustness, guarantee.robustness), 1e-6);
      t.equal((await api.post('/search/sessions', request)).status, 201);
      const tighter = { ...request, maxShortfall: 0.999 * request.maxShortfall! };
      t.equal((await api.post('/search/sessions', tighter)).status, 422);
    }
  },
);

t.test('the flags reach the rules', async (t) => {
  const flags =
    '--column price --ticks 12 --starts-at 19:00 --side buy --quantity 40 --max-per-tick 11 --confidence 0.8 --json';
  const { stdout } = runCli(['backtest', 'search', 'examples/power.csv', ...flags.split(' ')]);
  t.same(JSON.parse(stdout).results, backtestSearch(power, night));
});
