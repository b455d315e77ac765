import t from 'tap';
import { evenSlots } from '../../../src/problems/battery/backtest/slots.js';
import { read, series } from '../../table/read.js';

const HOUR = 3_600_000;
const price = { column: 'price' };

t.test('even slots have holes, other figures and the forecasts to come', async (t) => {
  const rows = ['00:00,1,2,3,', '01:00,,4,5,6', '02:00,7,8,9,1', '03:00,2,3,4,5', '03:00,9,3,4,5'];
  const later = series(10, 12).map((hour) => `${hour}:00,1,1,1,1`);
  const lines = [
    'time,price,f,l,s',
    ...[...rows, ...later, '22:00,,6,,'].map((row) => `2024-01-01 ${row}`),
  ];
  const history = read(lines, { ...price, forecast: 'f', load: 'l', sellPrice: 's' });
  t.hasStrict(history.observations[0], { value: 1, forecast: 2, load: 3, sellPrice: null });
  t.hasStrict(
    [history.upcoming.length, history.upcoming[0]!.forecast, history.file.missing],
    [1, 6, 1],
  );
  const slots = evenSlots(history);
  t.strictSame(slots.starts, series(Date.UTC(2024, 0), 23, HOUR));
  t.strictSame(
    slots.rows.slice(0, 5).map((row) => row?.value),
    [1, undefined, 7, 2, undefined],
  );
  t.match(history.file.remarks.join(' '), /missing in 2 places.*only the first row of each slot/);
  t.throws(() => evenSlots(read(['price', '1'], price)), /need dates/);
  const stray = [
    'time,price',
    '1024-01-01 00:00,1',
    ...later.map((row) => `2024-01-01 ${row.slice(0, 7)}`),
  ];
  t.throws(() => evenSlots(read(stray, price)), /From 1024-01-01 to 2024-01-01 21:00 is over/);
});
