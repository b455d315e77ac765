import t from 'tap';
import { usageByPeriod } from '../../../src/problems/fleet/backtest/periods.js';
import { read, series } from '../../table/read.js';

const HOUR = 3_600_000;

t.test('usage by period', async (t) => {
  const usage = (
    lines: string[],
    options: { sum?: boolean; periodMs?: number; group?: string },
  ) => {
    const { groups } = usageByPeriod(read(lines, { column: 'cost', ...options }), options);
    return Object.fromEntries([...groups].map(([group, values]) => [group, [...values]]));
  };
  const items = [
    [3, 'a,1'],
    [0, 'a,2'],
    [0, 'b,4'],
    [0, 'a,2'],
    [1, 'a,8'],
  ] as const;
  const bill = [
    'BillingPeriodStart,ChargePeriodEnd,ChargePeriodStart,service,cost',
    ...items.map(
      ([hour, item]) =>
        `2024-09-01 00:00,2024-09-02 0${hour + 1}:00,2024-09-02 0${hour}:00,${item}`,
    ),
  ];
  t.strictSame(usage(bill, { sum: true }), { '': [8, 8, 0, 1] });
  t.strictSame(usage(bill, { sum: true, group: 'service' }), { a: [4, 8, 0, 1], b: [4, 0, 0, 0] });
  t.strictSame(usage(bill, { sum: true, periodMs: 24 * HOUR }), { '': [17] });
  t.throws(() => usage(bill, {}), /same time. Add such rows up with --sum/);

  const months = ['month,cost', '2024-01,1', '2024-02,3', '2024-03,5', '2024-05,7'];
  t.strictSame(usage(months, {}), { '': [1, 3, 5, 5, 7] });
  t.throws(() => usage(months, { periodMs: HOUR }), /1 month apart/);
  const days = ['day,cost', ...series(1, 4).map((day) => `2024-01-0${day},${day}`)];
  t.strictSame(usage(days, { periodMs: 48 * HOUR }), { '': [1.5, 3.5] });
  t.strictSame(usage(['cost', '2', '1'], {}), { '': [2, 1] });
});
