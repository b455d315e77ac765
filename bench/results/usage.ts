/** Fleets and rentals on real usage. */
import { printTable } from '../tools.js';
import { backtest } from './backtest.js';
import { readTable, type TableName, toCsv, toRows } from './data.js';

export function commitments() {
  const hours = toRows(readTable('snowflake'));
  const tasks = { 'Two whole regions': /^region/, 'Their machine types': /^r\d_/ };
  const rows = Object.entries(tasks).map(([name, pattern]) => {
    const columns = Object.keys(hours[0]!).filter((column) => pattern.test(column));
    const file = toCsv(
      hours.flatMap((hour) =>
        columns.map((series) => ({ time: hour['time']!, series, usage: hour[series]! })),
      ),
    );
    const flags = '--column usage --group series --term 8736 --rent-cost 1 --own-cost 0.73';
    const { totalOf, hindsightTotal, saving } = backtest('fleet', file, flags);
    const saved = [totalOf('look-back'), totalOf('history'), hindsightTotal].map((total) =>
      (100 * (1 - total / totalOf('always-rent'))).toFixed(1),
    );
    return [name, columns.length, ...saved, saving];
  });
  printTable(['Usage', 'Series', 'look-back', 'whento', 'Hindsight', 'Saving, %'], ...rows);
}

export function rentals() {
  const tasks: [TableName, number[], string][] = [
    ['bikes', [5, 15, 30, 60], '--column duration --period 60 --group subscription_type'],
    [
      'machines',
      [3, 12, 48],
      '--column life_s --period 1h --group flavor --still-open still_running=1',
    ],
    [
      'cache',
      [1.15],
      '--column gap_s --period 280s --free-periods 300s --rent-cost 0.1 --abandoned never_returned=1',
    ],
  ];
  const rows = tasks.flatMap(([table, prices, flags]) =>
    prices.map((price) => {
      const result = backtest('ski-rental', readTable(table), `${flags} --buy-cost ${price}`);
      return [table, price, result.against, result.saving, result.totalOf('history').toFixed(0)];
    }),
  );
  printTable(['Data', '--buy-cost', 'Best simple rule', 'Saving, %', "whento's bill"], ...rows);
}
