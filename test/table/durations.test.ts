import t from 'tap';
import { parseDuration } from '../../src/table/cells/durations.js';

t.test('lengths of time as people and programs write them', async (t) => {
  const spellings: [number, string[]][] = [
    [
      5400,
      ['1h 30m', '1h30', '1.5 hours', '1,5 Std.', '90 min', '1 hour and 30 minutes', 'PT1H30M'],
    ],
    [5415, ['01:30:15', '1h30m15s', '0 days 01:30:15', '5415000ms']],
    [
      273_600,
      [
        '3 days 04:00:00',
        '3 days, 4:00:00',
        '3.04:00:00',
        '3-04:00:00',
        '76:00:00',
        'P3DT4H',
        '3d 04:00',
      ],
    ],
    [1_209_600, ['2 weeks', 'P2W']],
    [0.25, ['00:00:00.250', 'PT0.25S']],
  ];
  for (const [seconds, cells] of spellings) {
    for (const cell of cells) t.equal(parseDuration(cell), seconds, cell);
  }
});

t.test('what has no sure length is not read', async (t) => {
  for (const cell of [
    '',
    '5',
    '1:30',
    'P1M',
    'P',
    '2 months',
    '1,234 days',
    '-1h',
    '1m 2d',
    '1h x',
    '1:75:00',
  ]) {
    t.ok(Number.isNaN(parseDuration(cell)), cell);
  }
});
