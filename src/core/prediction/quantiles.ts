/** Quantiles → weighted ranges. A range's weight is the difference of the levels at its ends. */
import type { Quantile } from '../../../schemas/index.js';
import { fieldProblem, type Warning } from '../../errors.js';
import type { Forecast } from './forecast.js';

/**
 * Models that fit each quantile separately often produce small crossings. One below this share of
 * the spread of the values is fixed by sorting them.
 */
const SLIGHT_CROSSING = 0.01;

export function quantileRanges(quantiles: readonly Quantile[], warnings: Warning[]): Forecast {
  const ordered = sortQuantiles(quantiles, warnings);
  const edges = [{ level: 0, value: -Infinity }, ...ordered, { level: 1, value: Infinity }];
  const ranges = edges.slice(1).map(({ level, value }, index) => {
    const before = edges[index]!;
    return { lower: before.value, upper: value, weight: level - before.level };
  });
  ranges.push({ lower: -Infinity, upper: Infinity, weight: 0 });
  return { ranges, span: { lower: ordered[0]!.value, upper: ordered.at(-1)!.value } };
}

function sortByLevel(sent: readonly Quantile[]): Quantile[] {
  const ordered = sent.toSorted((a, b) => a.level - b.level);
  const repeat = ordered.findIndex(({ level }, at) => at > 0 && level === ordered[at - 1]!.level);
  if (repeat < 0) return ordered;
  const first = ordered[repeat - 1]!;
  const second = ordered[repeat]!;
  throw fieldProblem(
    `/prediction/quantiles/${sent.indexOf(second)}`,
    `Level ${first.level} is given twice, as ${first.value} and ${second.value}. Send each level once.`,
  );
}

/** Sorts by level. Values that cross slightly are sorted too, and any others are refused. */
function sortQuantiles(sent: readonly Quantile[], warnings: Warning[]): Quantile[] {
  const ordered = sortByLevel(sent);
  let highest = ordered[0]!;
  // The largest fall in value from a lower level to a higher one.
  let from = highest;
  let to = highest;
  for (const quantile of ordered) {
    if (quantile.value > highest.value) highest = quantile;
    if (highest.value - quantile.value > from.value - to.value) {
      from = highest;
      to = quantile;
    }
  }
  if (from === to) return ordered;

  const values = ordered.map(({ value }) => value).sort((a, b) => a - b);
  const crossing = `The quantiles cross: level ${from.level} is ${from.value} but level ${to.level} is ${to.value}.`;
  if (from.value - to.value < SLIGHT_CROSSING * (values.at(-1)! - values[0]!)) {
    warnings.push({ code: 'prediction_sorted', detail: `${crossing} Their values were sorted.` });
    return ordered.map(({ level }, at) => ({ level, value: values[at]! }));
  }
  const hint = ordered.every(({ value }, at) => value === values.at(-1 - at))
    ? 'They all run backwards, as survival percentiles do. For a share p that lasts longer, send level = 1 − p.'
    : 'Values must not fall as levels rise: sort them.';
  throw fieldProblem(`/prediction/quantiles/${sent.indexOf(to)}`, `${crossing} ${hint}`);
}
