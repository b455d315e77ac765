/**
 * Past rentals → a forecast. Each different length is a range of one day, weighted by the estimator
 * of Kaplan and Meier (1958), so that rentals that are still open count too. O(n log n).
 */
import type { Prediction } from '../../../schemas/index.js';
import type { Warning } from '../../errors.js';
import { limits } from '../../limits.js';
import { bisectInteger, snapToWhole } from '../numbers.js';
import { type Forecast, noForecast, type Range, type Samples } from './forecast.js';
import { readConfidence } from './forms.js';
import { noteAdjustment, wholeDay, wholeDays } from './scales.js';

/** With fewer samples a policy overfits: it does noticeably better on them than on new rentals. */
const ENOUGH_SAMPLES = 100;

export function sampleRanges(
  prediction: Prediction,
  daysRented: number,
  warnings: Warning[],
): Forecast {
  const all = sortedDays(prediction.samples, warnings);
  const ended = longerThan(all, daysRented);
  const open = longerThan(sortedDays(prediction.stillOpen, warnings), daysRented);
  const everything = { lower: daysRented + 1, upper: Infinity };
  const longestOpen = open.at(-1) ?? 0;
  const { samples, openWeight } = weighRentals(ended, open);
  const isEmpty = ended.length === 0 && longestOpen <= everything.lower;
  const count = isEmpty ? 0 : samples.effectiveCount;
  // By default 1 / (n + 1) is left for a rental that is unlike all n samples.
  const confidence = readConfidence(prediction, '/prediction', count / (count + 1));
  if (isEmpty) warnings.push(all.length > 0 ? outlived(daysRented) : fewSamples(0));
  if (isEmpty || confidence === 0) return noForecast(everything);
  if (count < ENOUGH_SAMPLES) warnings.push(fewSamples(count, ended.length + open.length));

  const { days, weights } = samples;
  for (let at = 0; at < weights.length; at++) weights[at]! *= confidence;
  const ranges: Range[] = [{ ...everything, weight: 1 - confidence }];
  const weight = openWeight * confidence;
  if (weight > 0) ranges.unshift({ lower: longestOpen, upper: Infinity, weight });
  const span = { lower: days[0] ?? longestOpen, upper: weight > 0 ? Infinity : days.at(-1)! };
  return { samples, ranges, span };
}

/**
 * The Kaplan–Meier estimator. Both lists are sorted. For each day on which `count` rentals end, out of
 * `atRisk` that lasted at least that long:
 *   weight = survival × count / atRisk,   survival ← survival × (atRisk − count) / atRisk
 * So an open (censored) rental passes its weight on to the longer ones. The survival that remains at
 * the end is `openWeight`, which belongs to the longest open rentals.
 */
function weighRentals(
  ended: Uint32Array,
  open: Uint32Array,
): { samples: Samples; openWeight: number } {
  let distinctDays = 0;
  for (let at = 0; at < ended.length; at++) if (ended[at] !== ended[at + 1]) distinctDays++;
  const days = new Float64Array(distinctDays);
  const weights = new Float64Array(distinctDays);
  const counts = new Uint32Array(distinctDays);
  let survival = 1;
  let squaredWeights = 0;
  let endedSoFar = 0;
  let censoredSoFar = 0;
  for (let place = 0; place < distinctDays; place++) {
    const day = ended[endedSoFar]!;
    while (censoredSoFar < open.length && open[censoredSoFar]! < day) censoredSoFar++;
    const atRisk = ended.length - endedSoFar + open.length - censoredSoFar;
    let count = 0;
    while (ended[endedSoFar + count] === day) count++;
    endedSoFar += count;
    days[place] = day;
    counts[place] = count;
    weights[place] = (survival * count) / atRisk;
    squaredWeights += count * (survival / atRisk) ** 2;
    survival *= (atRisk - count) / atRisk;
  }
  const openCount = survival > 0 ? open.length - open.indexOf(open.at(-1)!) : 0;
  if (survival > 0) squaredWeights += survival ** 2 / openCount;
  const unrounded = 1 / squaredWeights;
  const effectiveCount = snapToWhole(unrounded, unrounded * 1e-9);
  const samples = { days, weights, counts, openCount, effectiveCount };
  return { samples, openWeight: survival };
}

function longerThan(sorted: Uint32Array, day: number): Uint32Array {
  return sorted.subarray(bisectInteger(0, sorted.length - 1, (at) => sorted[at]! > day));
}

function sortedDays(sent: readonly number[] = [], warnings: Warning[]): Uint32Array {
  const days = new Uint32Array(sent.length);
  for (let at = 0; at < sent.length; at++) {
    const value = sent[at]!;
    days[at] = Math.min(wholeDay(value), limits.days);
    if (days[at] !== value) noteAdjustment(value, days[at]!, wholeDays, warnings);
  }
  return days.sort();
}

function fewSamples(count: number, sent = count): Warning {
  const opening =
    count === sent
      ? `There are only ${count} samples`
      : `Open rentals say less than ended ones, so these ${sent} count as only ${Math.floor(10 * count) / 10}`;
  const detail =
    `${opening}. Under ${ENOUGH_SAMPLES}, drcr and shortfall.expected are hopeful, as they ` +
    'are measured on the samples that chose the policy. The worst-case figures hold regardless.';
  return { code: 'few_samples', detail };
}

function outlived(daysRented: number): Warning {
  const detail = `Every sample had ended by day ${daysRented}, so they now count as no forecast.`;
  return { code: 'prediction_outlived', detail };
}
