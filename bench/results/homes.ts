/** The bills of homes with a battery. Without DATA it runs on examples/home.csv, which is made up. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { full, printTable } from '../tools.js';
import { backtest, money } from './backtest.js';
import { DATA, readTable, type Row, toCsv, toRows } from './data.js';

type Reading = { time: string; price: number; load: number; solar: number };
type Bills = { name: string; totals: number[]; saving?: string };

const RULES = ['idle', 'self-use', 'shave', 'replan', 'history'];
const HEADINGS = ['No battery', 'self-use', 'shave', 'replan', 'whento', 'Hindsight'];
const HOME_BATTERY = `--capacity 6.4 --max-charge 5 --max-discharge 5 --discharge-to-grid false
  --charge-efficiency 0.95 --discharge-efficiency 0.95 --sell-price 0.05`;

const hourOf = (row: Row) => Number(row['time']!.slice(11, 13));

function replay(name: string, readings: Reading[], flags: string): Bills {
  const columns = '--column price --known --load load --solar solar';
  const result = backtest('battery', toCsv(readings), `${columns} ${flags}`);
  const totals = [...RULES.map(result.totalOf), result.hindsightTotal];
  return { name, totals, saving: `${result.saving} on ${result.against}` };
}

function printBills(title: string, rows: Bills[], digits: number) {
  printTable(
    [title, ...HEADINGS, 'Saving, %'],
    ...rows.map(({ name, totals, saving }) => [
      name,
      ...totals.map((total) => money(total, digits)),
      saving ?? '',
    ]),
  );
}

function compareTariffs(rows: Row[], suffixes: string[], from: string) {
  const filePrice = (row: Row) => Number(row['price']);
  const nightRate = (row: Row) => (hourOf(row) < 5 ? 0.09 : 0.28);
  for (const [title, priceOf, flags] of [
    ["The file's prices", filePrice, ''],
    ['0.09 until 05:00, then 0.28', nightRate, ''],
    ["The file's prices, and 10 a kW of peak", filePrice, '--peak-cost 10'],
  ] as const) {
    const bills = suffixes.map((suffix) => {
      const readings = rows.map((row) => ({
        time: row['time']!,
        price: priceOf(row),
        load: Number(row[`use${suffix}`]),
        solar: Number(row[`solar${suffix}`]),
      }));
      return replay(`home${suffix}`, readings, `${HOME_BATTERY} --from ${from} ${flags}`);
    });
    const means = HEADINGS.map(
      (_, at) => bills.reduce((total, { totals }) => total + totals[at]!, 0) / bills.length,
    );
    printBills(title, [...bills, { name: 'mean', totals: means }], 0);
  }
}

/** Haessig's solar-home benchmark: the panels are scaled to 4 kW, and nothing is exported. */
function solarHome(rows: Row[]) {
  const readings = rows.map((row) => ({
    time: row['time']!,
    price: hourOf(row) < 6 ? 0.1 : 0.2,
    load: Number(row['load_kw']) / 2,
    solar: (Number(row['solar_kw']) / 2) * (4 / 1.04),
  }));
  const site =
    '--capacity 8 --level 4 --max-charge 8 --max-discharge 8 --max-import 1.5 --max-export 0';
  const spans = [
    ['2011-11-29', '2011-12-29'],
    ['2011-08-01', '2012-07-01'],
  ] as const;
  const bills = spans.map(([from, until]) => {
    const days = (Date.parse(until) - Date.parse(from)) / 86_400_000;
    const known = readings.filter(({ time }) => time < until);
    const whole = replay(`${days} days from ${from}`, known, `${site} --from ${from}`);
    return { ...whole, totals: whole.totals.map((total) => total / days) };
  });
  printBills('The solar home, for a day', bills, 3);
}

export function homes() {
  if (!DATA) {
    const rows = toRows(readFileSync(join(import.meta.dirname, '../../examples/home.csv')));
    return compareTariffs(rows.slice(0, full(Infinity, 12 * 24)), [''], rows[7 * 24]!['time']!);
  }
  const scored = toRows(readTable('california')).filter((row) => row['time']! < '2017-07-29');
  compareTariffs(scored, ['_1', '_2', '_3', '_4', '_5'], '2016-09-01');
  solarHome(toRows(readTable('ausgrid')));
}
