/**
 * Past rentals → a forecast. Each different length is a range of one day, weighted by the estimator
 * of Kaplan and Meier (1958), so that rentals that are still open count too. O(n log n).
 */
import type { Warning } from '../../errors.js';
import { limits } from '../../limits.js';
import { snapToWhole } from '../numbers.js';
import { type Forecast, noForecast, type Range, type Samples } from './forecast.js';
import { type Prediction, readConfidence } from './forms.js';
import { noteAdjustment, wholeDay, wholeDays } from './scales.js';

/** With fewer samples, a policy does noticeably better on those that chose it than on new ones. */
const ENOUGH_SAMPLES = 100;

export function sampleRanges(
  prediction: Prediction,
  daysRented: number,
  warnings: Warning[],
): Forecast {
  const all = sortedDays(prediction.samples, warnings);
  const ended = after(all, daysRented);
  const open = after(sortedDays(prediction.stillOpen, warnings), daysRented);
  const everything = { lower: daysRented + 1, upper: Infinity };
  const longestOpen = open.at(-1) ?? 0;
  const { samples, openWeight } = weighRentals(ended, open);
  const isEmpty = ended.length === 0 && longestOpen <= everything.lower;
  const count = isEmpty ? 0 : samples.effectiveCount;
  const confidence = readConfidence(prediction, '/prediction', count / (count + 1));
  if (isEmpty) warnings.push(all.length > 0 ? outlived(daysRented) : fewSamples(0));
  if (isEmpty || confidence === 0) return noForecast(everything);
  if (count < ENOUGH_SAMPLES) warnings.push(fewSamples(count, ended.length + open.length));

  const { days, weights } = samples;
  weights.forEach((share, at) => (weights[at] = share * confidence));
  const ranges: Range[] = [{ ...everything, weight: 1 - confidence }];
  const weight = openWeight * confidence;
  if (weight > 0) ranges.unshift({ lower: longestOpen, upper: Infinity, weight });
  const span = { lower: days[0] ?? longestOpen, upper: weight > 0 ? Infinity : days.at(-1)! };
  return { samples, ranges, span };
}

/**
 * Each rental that ends on a day has the weight still lasting, over the rentals still at risk. So an
 * open rental hands its weight on to the longer ones, and the longest open ones keep `openWeight`.
 */
function weighRentals(
  ended: Uint32Array,
  open: Uint32Array,
): { samples: Samples; openWeight: number } {
  const [days, weights, counts]: [number[], number[], number[]] = [[], [], []];
  let [lasting, squares] = [1, 0];
  for (let at = 0, younger = 0; at < ended.length;) {
    const [day, first] = [ended[at]!, at];
    while (ended[at] === day) at++;
    while (younger < open.length && open[younger]! < day) younger++;
    const [count, atRisk] = [at - first, ended.length - first + open.length - younger];
    days.push(day);
    counts.push(count);
    weights.push((lasting * count) / atRisk);
    squares += count * (lasting / atRisk) ** 2;
    lasting *= (atRisk - count) / atRisk;
  }
  const openCount = lasting > 0 ? open.length - open.indexOf(open.at(-1)!) : 0;
  const effectiveCount = 1 / (squares + (lasting && lasting ** 2 / openCount));
  const samples = {
    days: new Float64Array(days),
    weights: new Float64Array(weights),
    counts: new Uint32Array(counts),
    openCount,
    effectiveCount: snapToWhole(effectiveCount, effectiveCount * 1e-9),
  };
  return { samples, openWeight: lasting };
}

function after(sorted: Uint32Array, day: number): Uint32Array {
  return sorted.subarray(sorted.findLastIndex((each) => each <= day) + 1);
}

function sortedDays(sent: readonly number[] = [], warnings: Warning[]): Uint32Array {
  const days = new Uint32Array(sent.length);
  sent.forEach((value, at) => {
    days[at] = Math.min(wholeDay(value), limits.days);
    if (days[at] !== value) noteAdjustment(value, days[at]!, wholeDays, warnings);
  });
  return days.sort();
}

function fewSamples(count: number, sent = count): Warning {
  const size =
    count === sent
      ? `There are only ${count} samples`
      : `Open rentals say less than ended ones, so these ${sent} count as only ${Math.floor(10 * count) / 10}`;
  const detail =
    `${size}. Under ${ENOUGH_SAMPLES}, drcr and shortfall.expected are hopeful, as they ` +
    'are measured on the samples that chose the policy. The worst-case figures hold regardless.';
  return { code: 'few_samples', detail };
}

function outlived(daysRented: number): Warning {
  const detail = `Every sample had ended by day ${daysRented}, so they now count as no forecast.`;
  return { code: 'prediction_outlived', detail };
}
