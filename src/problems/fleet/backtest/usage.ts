/** Turns a file's rows into the usage of each group in each period. */
import { counted } from '../../../answers/wording.js';
import { listPeriods, type Period, periodIn } from '../../../backtest/calendar.js';
import { highestOf } from '../../../core/lists.js';
import { bisectInteger, withoutNoise } from '../../../core/numbers.js';
import { fieldProblem } from '../../../errors.js';
import { quoteArgument, rowError } from '../../../table/file-error.js';
import type { History } from '../../../table/history.js';
import { stepText } from '../../../table/time/steps.js';
import { type Usage, usageByPeriod } from './periods.js';

interface UsageOptions {
  sum?: boolean;
  period?: Period;
}

/**
 * If no rental starts in this last share of the periods, the export probably omits later rentals.
 */
const LONG_TAIL = 0.05;

/** Reads a column of usage. A gap repeats the period before it, and a negative figure counts as 0. */
export function readColumn(history: History, { sum, period }: UsageOptions): Usage {
  if (typeof period === 'number') {
    throw fieldProblem('/period', `Give --period a unit, such as ${period}h or ${period}d.`);
  }
  const usage = usageByPeriod(history, { sum, periodMs: period && 1000 * period.seconds });
  let filled = 0;
  let negative = 0;
  for (const series of usage.groups.values()) {
    const last = series.findLastIndex((used) => !Number.isNaN(used));
    let previous: number | undefined;
    series.forEach((used, at) => {
      if (used < 0) negative++;
      if (!Number.isNaN(used)) previous = withoutNoise(Math.max(0, used));
      else if (at > last) previous = undefined;
      else if (previous !== undefined) filled++;
      series[at] = previous ?? 0;
    });
  }
  const { remarks } = history.file;
  if (filled > 0) {
    remarks.push(
      `The usage of the period before stands in for ${counted(filled, 'period')} with no row. If nothing was used then, add --sum.`,
    );
  }
  if (negative > 0) remarks.push(`Negative usage counts as 0, in ${counted(negative, 'period')}.`);
  return usage;
}

/**
 * Counts each rental in every period from its start to its end. An open rental counts until the end
 * of the file.
 */
export function countRentals(history: History, { period }: UsageOptions): Usage {
  const { observations, clock, unitMs, countColumn, file } = history;
  if (unitMs === undefined || observations.length === 0) {
    throw fieldProblem(
      '/start',
      'No rental has a start and an end that can be read. Check --start and --end.',
    );
  }
  const invalid = observations.find(({ units }) => (units ?? 1) < 0 || (units ?? 1) % 1 !== 0);
  if (invalid) {
    throw rowError(invalid.row, `a rental's units must be a whole number, not ${invalid.units}.`);
  }
  const periodMs = Math.round(periodIn(history, period) * unitMs);
  const spans = observations.map(({ start, end }) => [start!, Math.max(start!, end! - 1)] as const);
  const last = highestOf(spans.map(([, end]) => end));
  const starts = listPeriods(clock, spans[0]![0], last, periodMs);
  const periodAfter = (time: number): number =>
    bisectInteger(0, starts.length - 1, (at) => starts[at]! > time);

  const groups = new Map<string, Float64Array>();
  observations.forEach(({ group, status, units }, at) => {
    if (!groups.has(group)) groups.set(group, new Float64Array(starts.length));
    const changes = groups.get(group)!;
    const [start, end] = spans[at]!;
    const returned = status === 'open' ? starts.length : periodAfter(end);
    changes[periodAfter(start) - 1]! += units ?? 1;
    if (returned < starts.length) changes[returned]! -= units ?? 1;
  });
  for (const series of groups.values()) {
    for (let at = 1; at < series.length; at++) series[at]! += series[at - 1]!;
  }

  file.remarks.push(
    `Each rental counts in every period of ${stepText(periodMs)} from its start until its end.`,
  );
  if (countColumn) {
    file.remarks.push(
      `Each row counts as one unit. If not, add --units ${quoteArgument(countColumn)}.`,
    );
  }
  const tail = starts.length - periodAfter(observations.at(-1)!.start!);
  if (tail > LONG_TAIL * starts.length) {
    file.remarks.push(
      `No rental starts in the last ${counted(tail, 'period')}. If the file leaves later ones out, demand only seems to fall.`,
    );
  }
  return { periodMs, starts, groups };
}
