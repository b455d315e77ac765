/** Makes a series one row to a slot, by leaving out rows exported twice and those of an older step. */
import type { Layout } from '../header/layout.js';
import { counted } from '../report.js';
import type { Chronology } from '../time/chronology.js';
import { DAY_MS, HOUR_MS } from '../time/dates.js';
import { findSteps, nominal, stepText } from '../time/steps.js';
import type { Table } from './table.js';

/** If a larger share of rows differ from another of their time, they are trades and not slots. */
const CLASH_SHARE = 0.1;

/** Returns the rows to keep, oldest first, and adds to the chronology's remarks. */
export function tidySeries(
  chronology: Chronology,
  table: Table,
  layout: Layout,
): { indices: Uint32Array; stepMs?: number } {
  const { starts, indices, clock, remarks } = chronology;
  if (!starts || !chronology.hasDates || layout.isRentals) return { indices };
  const steps = findSteps(starts.filter((start) => !Number.isNaN(start)));
  const stepMs = steps.at(-1)?.ms;
  if (layout.isSummed) {
    // A bill has no rows for its idle periods, so its usual step may be longer than its period.
    const isShorter = (at: number, place: number): boolean => {
      const length = nominal(starts[at]! - starts[indices[place - 1] ?? at]!);
      return length > 0 && length < stepMs!;
    };
    const fallback = chronology.hasTimeOfDay ? HOUR_MS : DAY_MS;
    return { indices, stepMs: stepMs && !indices.some(isShorter) ? stepMs : fallback };
  }
  if (stepMs === undefined) return { indices };

  const since = steps.findIndex(({ ms }) => ms === stepMs);
  const { from } = steps[since]!;
  const recent = indices.filter((at) => starts[at]! >= from);
  if (since > 0) {
    remarks.push(
      `The step changes from ${stepText(steps[since - 1]!.ms)} to ${stepText(stepMs)} on ${clock.format(from)}, so the ${counted(indices.length - recent.length, 'row')} before that were left out.`,
    );
  }
  const other = steps[since + 1];
  if (other) {
    remarks.push(
      `From ${clock.format(other.from)} until ${clock.format(steps[since + 2]!.from)} the step is ${stepText(other.ms)}, and not ${stepText(stepMs)}.`,
    );
  }

  const { unique, clashes } = findRepeats(recent, starts, table);
  if (clashes > CLASH_SHARE * unique.length) return { indices: recent };
  if (unique.length < recent.length) {
    remarks.push(
      `Left out ${counted(recent.length - unique.length, 'exact repeat')} of other rows.`,
    );
  }
  return { indices: unique, stepMs };
}

/** A clash is a row that shares its time and group with an earlier one, and is no copy of any. */
function findRepeats(
  indices: Uint32Array,
  starts: Float64Array,
  table: Table,
): { unique: Uint32Array; clashes: number } {
  const columns = [table.groups, table.values, ...table.figures.values()];
  const labels = table.labels.filter(({ names }) => names.length > 1);
  const [contents, groups] = [new Set<string>(), new Set<string | undefined>()];
  let clashes = 0;
  const unique = indices.filter((at, place) => {
    if (starts[at] !== starts[indices[place - 1]!]) {
      if (starts[at] !== starts[indices[place + 1]!]) return true;
      contents.clear();
      groups.clear();
    }
    const content = [
      ...columns.map((cells) => cells[at]),
      ...labels.map((each) => each.idAt(at)),
    ].join('\n');
    if (contents.has(content)) return false;
    if (groups.has(table.groups[at])) clashes++;
    contents.add(content);
    groups.add(table.groups[at]);
    return true;
  });
  return { unique, clashes };
}
