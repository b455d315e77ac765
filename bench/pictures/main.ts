/** `npm run pictures` draws the manual's pictures from the service's own answers, into docs/. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { BatteryDecision, SkiRentalPolicy, TickAnswer } from '../../schemas/index.js';
import { ROOT, startServer } from '../../test/support/binary.js';
import { toRows } from '../results/data.js';
import { type Chart, COLOURS, drawChart, type Series } from './chart.js';

const { ink, blue, orange, grey } = COLOURS;
const server = await startServer({ LOG_LEVEL: 'silent' });

const series = (
  kind: Series['kind'],
  colour: string,
  points: number[][],
  label?: string,
): Series => ({ kind, colour, points, label });
const inOrder = (values: number[], first = 0): number[][] =>
  values.map((value, at) => [first + at, value]);

/** The README's rental. */
async function rental(): Promise<Chart> {
  const prices = { buyCost: 350, rentCost: 25 };
  const prediction = { lower: 20, upper: 45, confidence: 0.9 };
  const policy: SkiRentalPolicy = await server.ok('/ski-rental/policy', { ...prices, prediction });
  const blind = await server.ok('/ski-rental/policy', prices);
  const chances = policy.distribution.map(({ day, probability }) => [day - 0.5, 100 * probability]);
  const ratios = ({ curve }: SkiRentalPolicy): number[][] => {
    const shown = curve.filter(({ days }) => days < 50);
    const points = shown.map(({ days, ratio }) => [days, ratio]);
    // Every draw has bought by the end of the curve, so its ratio stays as it is.
    return [...points, [50, shown.at(-1)!.ratio]];
  };
  return {
    title: 'A rent-or-buy policy',
    xLabel: 'Day',
    xTicks: [0, 10, 20, 30, 40, 50],
    band: { from: 20, to: 45, label: 'The forecast: 20 to 45 days' },
    panels: [
      {
        title: 'Chance of buying on each day, in %',
        ticks: [0, 10, 20, 30],
        series: [series('bars', blue, chances)],
      },
      {
        title: 'Cost over hindsight, by last day of use',
        ticks: [1, 2, 3],
        series: [
          series('line', grey, ratios(blind), 'no forecast'),
          series('line', blue, ratios(policy), 'this policy'),
        ],
      },
    ],
  };
}

/** The README's session, on made-up prices. */
async function session(): Promise<Chart> {
  const prices = [62, 66, 64, 68, 72.4, 69, 67, 71, 75, 73, 79, 77, 83, 80, 76, 78, 72, 68, 70, 65];
  const { id } = await server.ok('/search/sessions', {
    quantity: 1000,
    minPrice: 50,
    maxPrice: 100,
    prediction: { lower: 70, upper: 85, confidence: 0.9 },
  });
  const ticks = prices.map((price, at) => ({ price, final: at === prices.length - 1 }));
  const { results }: { results: TickAnswer[] } = await server.ok(`/search/sessions/${id}/ticks`, {
    ticks,
  });
  const trades = results.filter(({ amount }) => amount > 0);
  const sold = trades.map(({ seq, price }) => [seq, price]);
  const amounts = trades.map(({ seq, amount }) => [seq - 0.5, amount]);
  return {
    title: 'A session that sells 1,000 units',
    xLabel: 'Tick',
    xTicks: [0, 3, 6, 9, 12, 15, 18, 21],
    panels: [
      {
        title: 'Price',
        ticks: [55, 70, 85],
        series: [series('line', ink, inOrder(prices, 1)), series('dots', blue, sold, 'a sale')],
      },
      { title: 'Units sold', ticks: [0, 350, 700], series: [series('bars', blue, amounts)] },
    ],
  };
}

/** The last day of examples/home.csv, planned from the days before it. */
async function home(): Promise<Chart> {
  const rows = toRows(readFileSync(join(ROOT, 'examples/home.csv')));
  const column = (name: string) => rows.map((row) => Number(row[name]));
  const past = (name: string) => column(name).slice(-46 * 24, -24);
  const prices = column('price').slice(-24);
  const level = 1;
  const { schedule }: BatteryDecision = await server.ok('/battery/decision', {
    capacity: 10,
    level,
    maxCharge: 5,
    maxDischarge: 5,
    chargeEfficiency: 0.95,
    dischargeEfficiency: 0.95,
    dischargeToGrid: false,
    sellPrice: 0.05,
    slots: prices.map((price) => ({ price })),
    history: { prices: past('price'), loads: past('use'), solar: past('solar'), slotsPerDay: 24 },
  });
  const byHour = (valueOf: (step: (typeof schedule)[number]) => number) =>
    inOrder(schedule.map(valueOf));
  const charges = byHour(({ amount }) => Math.max(amount, 0));
  const discharges = byHour(({ amount }) => Math.min(amount, 0));
  const loads = byHour(({ grid, amount }) => grid - amount);
  const levels = inOrder([level, ...schedule.map((step) => step.level)]);
  return {
    title: "One day of a solar home's battery",
    xLabel: 'Hour',
    xTicks: [0, 3, 6, 9, 12, 15, 18, 21, 24],
    panels: [
      {
        title: 'Price of a kWh',
        ticks: [0, 0.25, 0.5],
        series: [series('steps', ink, inOrder(prices))],
      },
      {
        title: 'kWh in each hour',
        ticks: [-3, 0, 3],
        series: [
          series('bars', blue, charges, 'charge'),
          series('bars', orange, discharges, 'discharge'),
          series('steps', ink, loads, 'expected load less solar output'),
        ],
      },
      { title: 'Level, in kWh', ticks: [0, 5, 10], series: [series('line', blue, levels)] },
    ],
  };
}

const folder = process.argv[2] ?? join(ROOT, 'docs');
try {
  for (const [name, chartOf] of Object.entries({ rental, session, battery: home })) {
    writeFileSync(join(folder, `${name}.svg`), drawChart(await chartOf()));
  }
} finally {
  await server.stop();
}
