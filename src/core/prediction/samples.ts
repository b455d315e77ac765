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
  for (let at = 0; at < weights.length; at++) weights[at]! *= confidence;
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
  let size = 0;
  for (let at = 0; at < ended.length; at++) if (ended[at] !== ended[at + 1]) size++;
  const [days, weights] = [new Float64Array(size), new Float64Array(size)];
  const counts = new Uint32Array(size);
  let [lasting, squares] = [1, 0];
  for (let place = 0, at = 0, younger = 0; place < size; place++) {
    const [day, first] = [ended[at]!, at];
    while (ended[at] === day) at++;
    while (younger < open.length && open[younger]! < day) younger++;
    const [count, atRisk] = [at - first, ended.length - first + open.length - younger];
    days[place] = day;
    counts[place] = count;
    weights[place] = (lasting * count) / atRisk;
    squares += count * (lasting / atRisk) ** 2;
    lasting *= (atRisk - count) / atRisk;
  }
  const openCount = lasting > 0 ? open.length - open.indexOf(open.at(-1)!) : 0;
  const worth = 1 / (squares + (lasting && lasting ** 2 / openCount));
  const effectiveCount = snapToWhole(worth, worth * 1e-9);
  const samples = { days, weights, counts, openCount, effectiveCount };
  return { samples, openWeight: lasting };
}

function after(sorted: Uint32Array, day: number): Uint32Array {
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
