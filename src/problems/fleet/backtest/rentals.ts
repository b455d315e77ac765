/** Turns rentals into the usage of each group in each period. */
import { counted } from '../../../answers/wording.js';
import { type Period, periodIn } from '../../../backtest/calendar.js';
import { highestOf } from '../../../core/lists.js';
import { bisectInteger } from '../../../core/numbers.js';
import { fieldProblem } from '../../../errors.js';
import { quoteArgument, rowError } from '../../../table/file-error.js';
import { sentences } from '../../../table/remarks.js';
import type { Rentals } from '../../../table/rentals/rentals.js';
import { listEdges } from '../../../table/slots.js';
import { UTC } from '../../../table/time/clock.js';
import { HOUR_MS } from '../../../table/time/dates.js';
import { stepText } from '../../../table/time/steps.js';
import type { Usage } from './periods.js';

/**
 * If no rental starts in this last share of the periods, the export probably omits later rentals.
 */
const LONG_TAIL = 0.05;

/**
 * Counts each rental in as many periods as it is billed for, from the one in which it starts. An open
 * rental counts until the end of the file.
 */
export function countRentals(rentals: Rentals, period?: Period): Usage {
  const { observations, clock, unitMs, table, file } = rentals;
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
  const periodMs = Math.round(periodIn(rentals, period) * unitMs);
  const last = highestOf(observations.map(({ start, end }) => Math.max(start!, end! - 1)));
  const edges = listEdges(clock, periodMs, { first: observations[0]!.start!, last });
  const periodOf = (time: number): number =>
    bisectInteger(0, edges.length - 1, (at) => edges[at]! > time) - 1;
  const scale = periodMs > HOUR_MS ? clock : UTC;
  const spans = observations.map(({ start, end }) => {
    const first = periodOf(start!);
    // Noon to noon is one day, so the rental is moved back to the start of its period.
    const lateness = scale.wallTime(start!) - scale.wallTime(edges[first]!);
    const movedEnd = scale.instant(scale.wallTime(end!) - lateness);
    return { first, last: Math.max(first, periodOf(movedEnd - 1)) };
  });
  const starts = edges.slice(0, highestOf(spans.map((span) => span.last)) + 1);

  const groups = new Map<string, Float64Array>();
  observations.forEach(({ group, status, units }, at) => {
    if (!groups.has(group)) groups.set(group, new Float64Array(starts.length));
    const changes = groups.get(group)!;
    const returned = status === 'open' ? starts.length : spans[at]!.last + 1;
    changes[spans[at]!.first]! += units ?? 1;
    if (returned < starts.length) changes[returned]! -= units ?? 1;
  });
  for (const series of groups.values()) {
    for (let at = 1; at < series.length; at++) series[at]! += series[at - 1]!;
  }

  const countColumn = table.free.find(({ words }) => /^(qty|quantity|units)$/.test(words));
  const uncounted = observations.filter(({ units }) => units === null).length;
  const tail = starts.length - 1 - spans.at(-1)!.first;
  file.remarks.push(
    ...sentences([
      `Each rental counts from its start, in periods of ${stepText(periodMs)}. A started one counts whole.`,
      countColumn &&
        `Each row counts as one unit. If not, add --units ${quoteArgument(countColumn.title)}.`,
      uncounted > 0 && `The quantity is empty in ${counted(uncounted, 'row')}, and was taken as 1.`,
      tail > LONG_TAIL * starts.length &&
        `No rental starts in the last ${counted(tail, 'period')}. If the file leaves later ones out, demand only seems to fall.`,
    ]),
  );
  return { periodMs, starts, groups };
}
