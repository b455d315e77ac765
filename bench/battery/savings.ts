/**
 * The bills of homes with a battery, as docs/battery.md gives them. DATA names a folder that holds:
 *
 *   california-homes-2016-2017-hourly.csv   time, price, use_1, solar_1 … use_5, solar_5, in kWh
 *   ausgrid-home-2011-2012-30min.csv        time, load_kw, solar_kw
 *
 * Without DATA it runs on examples/home.csv, which is made up.
 */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { batteryBacktest } from '../../dist/src/problems/battery/backtest/backtest.js';
import { full, printTable } from '../tools.js';

type Row = Record<string, string>;
interface Reading {
  time: string;
  price: number;
  load: number;
  solar: number;
}

const DATA = full(process.env['DATA'], undefined);
const RULES = ['idle', 'self-use', 'shave', 'replan', 'history'];
const HEADINGS = ['No battery', 'self-use', 'shave', 'replan', 'whento', 'Hindsight'];

const homeBattery = {
  capacity: 6.4,
  maxCharge: 5,
  maxDischarge: 5,
  chargeEfficiency: 0.95,
  dischargeEfficiency: 0.95,
  dischargeToGrid: 'false',
  sellPrice: '0.05',
};

const readRows = (path: string): Row[] => parse(readFileSync(path), { columns: true });
const hourOf = (time: string) => Number(time.slice(11, 13));

/** The totals of each rule and of hindsight, the verdict's saving, and the CPU time. */
async function replay(readings: Reading[], options: object) {
  const lines = readings.map(({ time, price, load, solar }) => [time, price, load, solar].join());
  const file = Buffer.from(['time,price,load,solar', ...lines].join('\n'));
  const columns = { column: 'price', load: 'load', solar: 'solar', known: true };
  const started = process.cpuUsage();
  const results = (await batteryBacktest.run(file, { ...columns, ...options }, () => {})).results();
  const totalOf = (name: string) => results.rules.find(({ rule }) => rule === name)?.total ?? NaN;
  const saving = /(?:saved|added) .*?\)/.exec(results.summary)?.[0] ?? results.summary;
  return {
    totals: [...RULES.map(totalOf), results.hindsightTotal],
    days: results.cases,
    saving: `${saving} against ${results.bestSimpleRule}`,
    seconds: process.cpuUsage(started).user / 1e6,
  };
}

function printBills(title: string, rows: [string, number[], string?, number?][], digits: number) {
  const money = (total: number) => (Number.isNaN(total) ? '' : total.toFixed(digits));
  printTable(
    [title, ...HEADINGS, 'whento', 'CPU, s'],
    ...rows.map(([name, totals, saving, seconds]) => [
      name,
      ...totals.map(money),
      saving ?? '',
      seconds ?? '',
    ]),
  );
}

async function homes(rows: Row[], suffixes: string[], from: string) {
  const filePrice = (row: Row) => Number(row['price']);
  const nightRate = (row: Row) => (hourOf(row['time']!) < 5 ? 0.09 : 0.28);
  for (const [title, priceOf, terms] of [
    ["The file's prices, and 10 a kW of peak", filePrice, { peakCost: 10 }],
    ["The file's prices", filePrice, {}],
    ['0.09 until 05:00, then 0.28', nightRate, {}],
  ] as const) {
    const bills: [string, number[], string?, number?][] = [];
    for (const suffix of suffixes) {
      const readings = rows.map((row) => ({
        time: row['time']!,
        price: priceOf(row),
        load: Number(row[`use${suffix}`]),
        solar: Number(row[`solar${suffix}`]),
      }));
      const { totals, saving, seconds } = await replay(readings, {
        ...homeBattery,
        ...terms,
        from,
      });
      bills.push([`home${suffix}`, totals, saving, seconds]);
    }
    const means = HEADINGS.map(
      (_, at) => bills.reduce((total, [, totals]) => total + totals[at]!, 0) / bills.length,
    );
    printBills(title, [...bills, ['mean', means]], 0);
  }
}

/** Haessig's solar-home benchmark: the panels are scaled to 4 kW, and nothing is exported. */
async function solarHome(rows: Row[]) {
  const readings = rows.map((row) => ({
    time: row['time']!,
    price: hourOf(row['time']!) < 6 ? 0.1 : 0.2,
    load: Number(row['load_kw']) / 2,
    solar: (Number(row['solar_kw']) / 2) * (4 / 1.04),
  }));
  const site = {
    capacity: 8,
    level: 4,
    maxCharge: 8,
    maxDischarge: 8,
    maxImport: 1.5,
    maxExport: 0,
  };
  const bills: [string, number[], string, number][] = [];
  for (const [from, until] of [
    ['2011-11-29', '2011-12-29'],
    ['2011-08-01', '2012-07-01'],
  ] as const) {
    const known = readings.filter(({ time }) => time < until);
    const { totals, days, saving, seconds } = await replay(known, { ...site, from });
    bills.push([`${days} days from ${from}`, totals.map((total) => total / days), saving, seconds]);
  }
  printBills('The solar home, for a day', bills, 3);
}

export async function batterySavings() {
  if (!DATA) {
    const rows = readRows(join(import.meta.dirname, '../../examples/home.csv'));
    return homes(rows.slice(0, full(Infinity, 12 * 24)), [''], rows[7 * 24]!['time']!);
  }
  const california = readRows(join(DATA, 'california-homes-2016-2017-hourly.csv'));
  const scored = california.filter((row) => row['time']! < '2017-07-29');
  await homes(scored, ['_1', '_2', '_3', '_4', '_5'], '2016-09-01');
  await solarHome(readRows(join(DATA, 'ausgrid-home-2011-2012-30min.csv')));
}
