/**
 * Past rentals → a forecast. Each different length is a range of one day, weighted by the estimator
 * of Kaplan and Meier (1958), so that rentals that are still open count too. O(n log n).
 */
import type { Warning } from '../../errors.js';
import { limits } from '../../limits.js';
import { type Forecast, noForecast, type Range } from './forecast.js';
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
  const ended = all.subarray(all.findLastIndex((day) => day <= daysRented) + 1);
  const open = sortedDays(prediction.stillOpen, warnings);
  const count = ended.length + open.length;
  const confidence = readConfidence(prediction, '/prediction', count / (count + 1));
  const everything = { lower: daysRented + 1, upper: Infinity };
  if (count === 0) {
    warnings.push(all.length > 0 ? outlived(daysRented) : fewSamples(count));
    return noForecast(everything);
  }
  if (confidence === 0) return noForecast(everything);
  if (count < ENOUGH_SAMPLES) warnings.push(fewSamples(count));

  const [days, weights]: [number[], number[]] = [[], []];
  let lasting = confidence;
  for (let at = 0, closed = 0; at < ended.length;) {
    const [day, first] = [ended[at]!, at];
    while (ended[at] === day) at++;
    while (closed < open.length && open[closed]! < day) closed++;
    const atRisk = count - first - closed;
    days.push(day);
    weights.push((lasting * (at - first)) / atRisk);
    lasting *= (atRisk - (at - first)) / atRisk;
  }

  const ranges: Range[] = [{ ...everything, weight: 1 - confidence }];
  const longestOpen = Math.max(open.at(-1) ?? 0, everything.lower);
  const hasTail = open.length > 0 && longestOpen >= (days.at(-1) ?? 0) && lasting > 0;
  if (hasTail) ranges.unshift({ lower: longestOpen, upper: Infinity, weight: lasting });
  return {
    samples: { days: new Float64Array(days), weights: new Float64Array(weights), count },
    ranges,
    span: { lower: days[0] ?? longestOpen, upper: hasTail ? Infinity : (days.at(-1) ?? Infinity) },
  };
}

function sortedDays(sent: readonly number[] = [], warnings: Warning[]): Uint32Array {
  const days = new Uint32Array(sent.length);
  sent.forEach((value, at) => {
    days[at] = Math.min(wholeDay(value), limits.days);
    if (days[at] !== value) noteAdjustment(value, days[at]!, wholeDays, warnings);
  });
  return days.sort();
}

function fewSamples(count: number): Warning {
  const detail =
    `There are only ${count} samples. Under ${ENOUGH_SAMPLES}, drcr and shortfall.expected are hopeful, as they ` +
    'are measured on the samples that chose the policy. The worst-case figures hold regardless.';
  return { code: 'few_samples', detail };
}

function outlived(daysRented: number): Warning {
  const detail = `Every sample had ended by day ${daysRented}, so they now count as no forecast.`;
  return { code: 'prediction_outlived', detail };
}
