/** Backtests of a million made-up rows, each in a process of its own. */
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { seededRandom } from '../src/core/random.js';
import { MAIN } from '../test/support/binary.js';
import { BASELINE_MAIN, full, printTable } from './tools.js';

const ROWS = full(1_000_000, 2000);
const MINUTES_A_DAY = 1440;
const REPORT_PEAK = `data:text/javascript,process.on('exit',()=>console.error(process.resourceUsage().maxRSS))`;

const random = seededRandom(1);
const timeAfter = (minutes: number) =>
  new Date(Date.UTC(2015, 0) + minutes * 60_000).toISOString().slice(0, 16).replace('T', ' ');
const days = () => Math.exp(4 * random());
let price = 60;

/** A row begins every five minutes. */
const FILES: [name: string, flags: string, header: string, row: (minutes: number) => string][] = [
  [
    'Prices, in windows of 12',
    'search --column price --window 12',
    'time,price',
    (at) => `${timeAfter(at)},${(price += 0.02 * (60 - price) + 4 * random() - 2).toFixed(2)}`,
  ],
  [
    'Rentals, by start and end',
    'ski-rental --start start --end end --buy-cost 14',
    'start,end',
    (at) => `${timeAfter(at)},${timeAfter(at + days() * MINUTES_A_DAY)}`,
  ],
  [
    'Rentals, by date and days',
    'ski-rental --column days --buy-cost 14',
    'date,days',
    (at) => `${timeAfter(at).slice(0, 10)},${Math.ceil(days())}`,
  ],
];

function run(main: string, words: string[]) {
  const started = performance.now();
  const { status, stderr } = spawnSync(process.execPath, ['--import', REPORT_PEAK, main, ...words]);
  if (status !== 0) throw new Error(stderr.toString());
  return [(performance.now() - started) / 1000, Number(stderr.toString()) / 1024];
}

export function files(folder: string) {
  const path = join(folder, 'rows.csv');
  const mains = BASELINE_MAIN ? [MAIN, BASELINE_MAIN] : [MAIN];
  const rows = FILES.map(([name, flags, header, row]) => {
    writeFileSync(
      path,
      [header, ...Array.from({ length: ROWS }, (_, at) => row(5 * at))].join('\n'),
    );
    return [name, ...mains.flatMap((main) => run(main, ['backtest', ...flags.split(' '), path]))];
  });
  const compared = BASELINE_MAIN ? ["Baseline's seconds", "Baseline's MB"] : [];
  printTable(['A million rows', 'Seconds', 'Peak MB', ...compared], ...rows);
}
