/** The flags that say how to read a file. */
import type { Option } from 'commander';
import { delimiter, flag, matches, oneOf } from './arguments.js';

export function columnOption(values: string): Option {
  return flag('--column <name>', `the column of ${values}, by name or by number`);
}

export function spanOptions(): Option[] {
  return [
    flag('--start <column>', 'with --end, in place of --column: when each rental began'),
    flag('--end <column>', 'when it ended; empty if it is still open'),
  ];
}

export function groupOption(): Option {
  return flag('--group <column>', 'decide each group from its own history');
}

export function sumOption(): Option {
  return flag('--sum', 'add up the rows of each period, and count a period with none as 0');
}

export function fileOptions(): Option[] {
  const order = ['oldest-first', 'newest-first'];
  return [
    flag('--from <date>', 'score from here; earlier rows are only history'),
    flag('--time-zone <name>', 'of days and times of day, such as Europe/Berlin'),
    oneOf('--time-marks <edge>', 'which end of its slot a time names', ['start', 'end']),
    flag(
      '--where <column=value>',
      'keep only such rows, or with != all others; may repeat',
      matches,
    ),
    flag('--sheet <name>', 'the sheet of a workbook, by name or by number'),
    flag('--date-column <name>', 'the column that orders the rows'),
    oneOf('--date-order <order>', 'how to read 01/02/03', ['dmy', 'mdy', 'ymd']),
    oneOf('--order <order>', 'take the rows so, and ignore dates', order).conflicts([
      'dateColumn',
      'dateOrder',
    ]),
    oneOf('--decimal <mark>', 'how to read 1,234', ['point', 'comma']),
    flag('--delimiter <character>', 'what parts the cells; "tab" for a tab', delimiter),
    flag('--encoding <name>', 'such as windows-1250'),
  ].map((option) => option.helpGroup('Reading the file:'));
}
