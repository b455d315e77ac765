/** Turns a meter's running total into the energy between its readings. */
import { counted } from '../../../answers/wording.js';
import { differences } from '../../../core/lists.js';
import { fieldProblem } from '../../../errors.js';
import { quote } from '../../../table/file-error.js';
import type { Remarks } from '../../../table/remarks.js';
import type { Series } from '../../../table/series/series.js';
import type { Span } from '../../../table/slots.js';
import { DAY_MS } from '../../../table/time/dates.js';

/** A column with fewer rises than this may rise by chance. */
const FEWEST_RISES = 10;
/** Energy falls about as often as it rises. A running total falls at most once a day, when it is reset. */
const RISES_FOR_EACH_FALL = 5;
const MOST_FALLS = 0.3;
/** A total that falls more often than this is reset by design, and so counts again from zero. */
const GLITCH_SHARE = 0.005;

function movesOf({ observations }: Series): { rises: number; falls: number } {
  const moves = differences(Float64Array.from(observations, ({ value }) => value));
  return {
    rises: moves.filter((move) => move > 0).length,
    falls: moves.filter((move) => move < 0).length,
  };
}

/** A running total that is taken for energy would make every figure far too large. */
export function assertNoCounter(series: Series, name: string): void {
  const { rises, falls } = movesOf(series);
  if (rises < Math.max(FEWEST_RISES, RISES_FOR_EACH_FALL * falls)) return;
  const resets = falls > 0 ? `, apart from ${counted(falls, 'reset')}` : '';
  throw fieldProblem(
    '/counters',
    `${quote(name)} only rises${resets}, so it seems to be a meter's running total. Add --counters.`,
  );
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
  const restartsFromZero = falls > Math.max(2, GLITCH_SHARE * rises);
  let beforeFall = Infinity;
  const spans = readings.slice(1).map((reading, at): Span => {
    const last = readings[at]!;
    const energy = reading.value - last.value;
    // A meter that drops out reads 0 for a while, and then jumps back to its total.
    const isBack = reading.value >= beforeFall && energy > beforeFall / 2;
    if (energy < 0) beforeFall = last.value;
    else if (reading.value >= beforeFall) beforeFall = Infinity;
    const afterReset = restartsFromZero && reading.value < last.value / 2 ? reading.value : NaN;
    // After an outage of a day or more, the total does not say when the energy was used.
    const isAfterOutage = energy > 0 && timeOf(reading) - timeOf(last) >= DAY_MS;
    const value = energy < 0 ? afterReset : isBack || isAfterOutage ? NaN : energy;
    return { start: timeOf(last), end: timeOf(reading), value };
  });
  const remarks = [
    namesSlots
      ? 'Each reading was taken to close the slot of its row.'
      : "Each reading was taken to be made at its row's time.",
    namesSlots !== series.namesSlots &&
      "If it was made at its row's time, name the file again with --prices.",
    falls > 0 && `${quote(name)} starts again in ${counted(falls, 'place')}.`,
  ];
  return { spans, remarks };
}
