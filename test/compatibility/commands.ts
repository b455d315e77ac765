/** The commands that record.ts runs on a release. With the help texts, they cover every flag. */
import { seededRandom } from '../../src/core/random.js';

export interface Command {
  /** Parted by spaces. */
  line: string;
  input?: string;
  env?: Record<string, string>;
}

const random = seededRandom(1);
const dateOf = (row: number) => new Date(Date.UTC(2024, 0, 1 + row)).toISOString().slice(0, 10);

const rentals = Array.from({ length: 60 }, (_, row) => {
  const isLong = random() < 0.4;
  const days = Math.ceil(random() * (isLong ? 60 : 12));
  return [dateOf(row), isLong ? 'build' : 'repair', days, isLong ? 10 : 2, isLong ? 50 : 10];
});

let level = 70;
const prices = Array.from({ length: 150 }, (_, row) => {
  level *= 1 + (random() - 0.5) / 12;
  return [dateOf(row), ...[level, level * 0.96, level * 1.05].map((price) => price.toFixed(2))];
});

const csv = (header: string, rows: unknown[][]) => [header, ...rows.map(String)].join('\n');
const rentalsFile = csv('start,job,days,low,high', rentals);
const pricesFile = csv('date,price,low,high', prices);
/** Newest first, with semicolons, decimal commas and the day before the month. */
const europeanFile = csv('date,price,low,high', prices.toReversed())
  .replaceAll(',', ';')
  .replaceAll('.', ',')
  .replace(/(\d{4})-(\d\d)-(\d\d)/g, '$3/$2/$1');

const OWN_FORECASTS = '--lower low --upper high --confidence 0.8';
const LAYOUT =
  '--delimiter ; --decimal comma --encoding windows-1250 --date-column date --date-order dmy';

export const commands: Command[] = [
  {
    line: `backtest ski-rental - --json --column days --buy-cost 350 --rent-cost 25 --group job --learner ${OWN_FORECASTS}`,
    input: rentalsFile,
  },
  {
    line: 'backtest ski-rental - --json --column days --buy-cost 4 --period 7 --order newest-first',
    input: rentalsFile,
  },
  {
    line: `backtest search - --json --column price --window 5 ${OWN_FORECASTS}`,
    input: pricesFile,
  },
  {
    line: `backtest search - --json --column price --window 5 --side buy ${LAYOUT}`,
    input: europeanFile,
  },
  ...['--json', '--request'].flatMap((output) => [
    {
      line: `backtest ski-rental - ${output} --column days --buy-cost 350 --rent-cost 25 --rent-rates 7:75 --own-cost 1 --order oldest-first --where job=build`,
      input: rentalsFile,
    },
    {
      line: `backtest search - ${output} --column price --ticks 5 --quantity 4 --max-per-tick 2 --paths 9 --half-life 4`,
      input: pricesFile,
    },
  ]),
  { line: 'backtest search - --column prize --window 5', input: 'date,price\n2024-01-01,70' },
  { line: 'experiment --runs 1 --rounds 30 --seed 2 --step-size 0.4 --svg figure.svg' },
  { line: 'serve', env: { PORT: 'eighty' } },
];

/** The commands whose help is searched for flags and variables. */
export const helped = ['', 'serve', 'experiment', 'backtest search', 'backtest ski-rental'];
