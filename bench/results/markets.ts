/** Batteries, cars and trading sessions on real power and oil prices. */
import { printTable } from '../tools.js';
import { backtest, money } from './backtest.js';
import { readTable, type TableName } from './data.js';

const REAL_TIME = '--column real_time --forecast day_ahead';

/** 1 MWh and 0.5 MW. The limits are energies for one row. */
const battery = (rowsAnHour: number) => `--capacity 1 --wear-cost 10
  --max-charge ${0.5 / rowsAnHour} --max-discharge ${0.5 / rowsAnHour}
  --charge-efficiency 0.9 --discharge-efficiency 0.9`;

/** 33 kWh at 11 kW, in the 12 hours from 19:00. */
const car = (rowsAnHour: number) => `--capacity 0.033 --target 0.033
  --max-charge ${0.011 / rowsAnHour} --starts-at 19:00 --ticks ${12 * rowsAnHour}`;

export function realTime() {
  const tasks: [string, TableName, number, string][] = [
    ['A battery, New York City, five minutes', 'nyc', 2019, battery(12)],
    ['A battery, West New York, five minutes', 'west', 2019, battery(12)],
    ['A battery, Houston, 15 minutes', 'houston', 2017, battery(4)],
    ['A battery, New York City, hourly', 'nycHourly', 2019, battery(1)],
    ['A car, New York City, hourly', 'nycHourly', 2019, car(1)],
    ['A car, Houston, 15 minutes', 'houston', 2017, car(4)],
  ];
  const rows = tasks.map(([name, table, year, device]) => {
    const flags = `${REAL_TIME} --from ${year}-01-01 ${device}`;
    const result = backtest('battery', readTable(table), flags);
    const totals = [result.totalOf('replan'), result.totalOf('history'), result.hindsightTotal];
    return [name, ...totals.map((total) => money(total)), result.saving, result.against];
  });
  printTable(['Profit or bill', 'replan', 'whento', 'Hindsight', 'Saving, %', 'Against'], ...rows);
}

/** Buys three hours' worth in the 12 hours from 19:00. */
const overnight = (rowsAnHour: number) => `--column real_time --side buy --starts-at 19:00
  --ticks ${12 * rowsAnHour} --quantity ${3 * rowsAnHour} --max-per-tick 1`;
const SELL_TWO_HOURS =
  '--column real_time --ticks 24 --starts-at 00:00 --quantity 2 --max-per-tick 1';
const SELL_OIL = '--column Price --ticks 20';
const FORECAST = '--forecast day_ahead';

export function trading() {
  const tasks: [string, TableName, string][] = [
    ['New York City, buy overnight', 'nycHourly', overnight(1)],
    ['The same, with the forecast', 'nycHourly', `${overnight(1)} ${FORECAST}`],
    ['New York City, sell 2 hours of 24', 'nycHourly', SELL_TWO_HOURS],
    ['The same, with the forecast', 'nycHourly', `${SELL_TWO_HOURS} ${FORECAST}`],
    ['Houston, buy overnight, with the forecast', 'houston', `${overnight(4)} ${FORECAST}`],
    ['Brent oil, sell once in 20 days', 'brent', SELL_OIL],
  ];
  printTable(
    ['Task', 'Best simple rule', 'Saving, %', 'With accept'],
    ...tasks.map(([name, table, flags]) => {
      const { against, saving } = backtest('search', readTable(table), flags);
      const accepting = backtest('search', readTable(table), `${flags} --on-out-of-bounds accept`);
      return [name, against, saving, accepting.saving];
    }),
  );

  printTable(
    ['Buying overnight, --max-shortfall', 'Saving, %'],
    ...[350, 250, 190].map((cap) => {
      const flags = `${overnight(1)} --min-price -100 --max-price 400 --max-shortfall ${cap}`;
      return [cap, backtest('search', readTable('nycHourly'), flags).saving];
    }),
  );

  const { rule } = backtest('search', readTable('brent'), SELL_OIL);
  printTable(
    ['Brent', 'Promised ratio', 'Mean ratio'],
    ...['worst-case', 'forecast', 'learner'].map((name) => [
      name,
      rule(name).promise.toFixed(3),
      rule(name).meanRatio.toFixed(3),
    ]),
  );
}
