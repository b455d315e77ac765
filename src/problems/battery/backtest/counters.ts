/** Turns a meter's running total into the energy between its readings. */
import { counted } from '../../../answers/wording.js';
import { differences } from '../../../core/lists.js';
import { fieldProblem } from '../../../errors.js';
import { quote } from '../../../table/file-error.js';
import type { Remarks } from '../../../table/remarks.js';
import type { Series } from '../../../table/series/series.js';
import type { Span } from '../../../table/slots.js';

/** A column with fewer rises than this may rise by chance. */
const FEWEST_RISES = 10;
/** A true running total falls only where it is reset, which is at most daily. */
const MOST_FALLS = 0.3;
const GLITCH_SHARE = 0.01;

function movesOf({ observations }: Series): { rises: number; falls: number } {
  const moves = differences(Float64Array.from(observations, ({ value }) => value));
  return {
    rises: moves.filter((move) => move > 0).length,
    falls: moves.filter((move) => move < 0).length,
  };
}

/** A running total that is taken for energy would make every figure far too large. */
export function assertNoCounter(series: Series, name: string): Remarks {
  const { rises, falls } = movesOf(series);
  if (rises >= FEWEST_RISES && falls <= GLITCH_SHARE * rises) {
    throw fieldProblem(
      '/counters',
      `${quote(name)} only rises, so it seems to be a meter's running total. Add --counters.`,
    );
  }
  return [
    rises >= FEWEST_RISES * Math.max(falls, 1) &&
      `${quote(name)} mostly rises. If it is a running total that starts again each day, add --counters.`,
  ];
}

/** `holdsPrices` says that the same rows give each slot's price, so that they describe slots. */
export function spansBetweenReadings(
  series: Series,
  name: string,
  holdsPrices: boolean,
): { spans: Span[]; remarks: Remarks } {
  const { rises, falls } = movesOf(series);
  if (falls > MOST_FALLS * (rises + falls)) {
    throw fieldProblem(
      '/counters',
      `${quote(name)} falls in ${counted(falls, 'row')}, so it is no running total. Leave out --counters.`,
    );
  }
  const readings = series.observations;
  const namesSlots = series.namesSlots || (holdsPrices && !series.holdsUntilChanged);
  const timeOf = ({ start, end }: Span): number => (namesSlots ? end! : start!);
  let beforeFall = Infinity;
  const spans = readings.slice(1).map((reading, at): Span => {
    const last = readings[at]!;
    const energy = reading.value - last.value;
    // A meter that drops out reads 0 for a while, and then jumps back to its total.
    const isBack = reading.value >= beforeFall && energy > beforeFall / 2;
    if (energy < 0) beforeFall = last.value;
    else if (reading.value >= beforeFall) beforeFall = Infinity;
    return {
      start: timeOf(last),
      end: timeOf(reading),
      value: energy < 0 || isBack ? NaN : energy,
    };
  });
  const remarks = [
    namesSlots
      ? 'Each reading was taken to close the slot of its row.'
      : "Each reading was taken to be made at its row's time.",
    namesSlots !== series.namesSlots &&
      "If it was made at its row's time, name the file again with --prices.",
    falls > 0 &&
      `${quote(name)} starts again in ${counted(falls, 'place')}, where its energy is unknown.`,
  ];
  return { spans, remarks };
}
