import t from 'tap';
import { parseInstant } from '../../src/backtest/calendar.js';
import { listEdges } from '../../src/table/slots.js';
import { zoneClock } from '../../src/table/time/clock.js';

const HOUR = 3_600_000;

t.test('a clock reads and counts by the local calendar', async (t) => {
  const clock = zoneClock('America/New_York');
  const [first, last] = [
    parseInstant(clock, '2024-03-09 13:30'),
    parseInstant(clock, '2024-03-11'),
  ];
  t.equal(first, Date.parse('2024-03-09T18:30Z'));
  const days = listEdges(clock, 24 * HOUR, { first, last });
  t.strictSame([days[1]! - days[0]!, days[2]! - days[1]!], [24 * HOUR, 23 * HOUR]);
  t.equal(clock.format(listEdges(clock, HOUR, { first, last })[0]!), '2024-03-09 13:00');
  t.throws(() => parseInstant(clock, '01/02/24'), /Write it like 2024-01-31/);
});
