/** Checks a prediction as it was sent, and reduces its four forms to two: bands or quantiles. */
import { fieldProblem } from '../../errors.js';
import { tidyChance, withoutNoise } from '../numbers.js';
import { holds, type Span } from './forecast.js';

export interface Interval {
  lower?: number | null;
  upper?: number | null;
  confidence?: number;
  delta?: number;
}

export interface Quantile {
  level: number;
  value: number;
}

export interface Prediction extends Interval {
  point?: number;
  margin?: number;
  intervals?: Interval[];
  quantiles?: Quantile[];
}

export interface Band extends Span {
  confidence: number;
  /** Where in the request the band was, for messages. */
  pointer: string;
}

const FORMS = {
  quantiles: ['quantiles'],
  intervals: ['intervals'],
  point: ['point', 'margin', 'confidence', 'delta'],
  interval: ['lower', 'upper', 'confidence', 'delta'],
};

export type Form = keyof typeof FORMS;

export function formOf(prediction: Prediction): Form {
  const form = (['quantiles', 'intervals', 'point'] as const).find(
    (field) => prediction[field] !== undefined,
  );
  const allowed: string[] = FORMS[form ?? 'interval'];
  for (const field of Object.keys(prediction) as (keyof Prediction)[]) {
    if (prediction[field] === undefined || allowed.includes(field)) continue;
    const detail = form
      ? `prediction mixes two forms: ${form} and ${field}. Send only one of them.`
      : 'prediction has a margin but no point. Add point, or send lower and upper alone.';
    throw fieldProblem(`/prediction/${field}`, detail);
  }
  return form ?? 'interval';
}

/** The bands of an interval, point or intervals prediction, narrowest first. */
export function bandsOf(prediction: Prediction): Band[] {
  const { point, margin = 0, intervals } = prediction;
  if (intervals) {
    return nested(intervals.map((each, index) => band(each, `/prediction/intervals/${index}`)));
  }
  if (point === undefined) return [band(prediction, '/prediction')];
  const [lower, upper] = margin
    ? [withoutNoise(point - margin), withoutNoise(point + margin)]
    : [point, point];
  return [band({ ...prediction, lower, upper }, '/prediction')];
}

/** The quantiles by rising level. */
export function orderedQuantiles(quantiles: readonly Quantile[]): Quantile[] {
  const ordered = quantiles.toSorted((a, b) => a.level - b.level);
  ordered.slice(1).forEach((next, index) => {
    const { level, value } = ordered[index]!;
    if (next.level > level && next.value >= value) return;
    const detail =
      next.level === level
        ? `Level ${level} is given twice, as ${value} and ${next.value}. Send each level once.`
        : `The quantiles cross: level ${level} is ${value} but level ${next.level} is ${next.value}. ` +
          'Values must not fall as levels rise: sort them.';
    throw fieldProblem(`/prediction/quantiles/${quantiles.indexOf(next)}`, detail);
  });
  return ordered;
}

export function describeSpan({ lower, upper }: Span): string {
  return `[${lower === -Infinity ? null : lower}, ${upper === Infinity ? null : upper}]`;
}

function band({ confidence, delta, ...bounds }: Interval, pointer: string): Band {
  const lower = bounds.lower ?? -Infinity;
  const upper = bounds.upper ?? Infinity;
  if (lower > upper) {
    throw fieldProblem(
      `${pointer}/lower`,
      `lower (${lower}) is above upper (${upper}). Swap them.`,
    );
  }
  if ((confidence === undefined) === (delta === undefined)) {
    throw fieldProblem(
      `${pointer}/confidence`,
      'Send exactly one of confidence (such as 0.9) and delta (1 − confidence).',
    );
  }
  return { lower, upper, confidence: tidyChance(confidence ?? 1 - delta!), pointer };
}

function nested(bands: Band[]): Band[] {
  bands.sort((a, b) => a.confidence - b.confidence || b.lower - a.lower || a.upper - b.upper || 0);
  bands.slice(1).forEach((surer, index) => {
    const other = bands[index]!;
    if (holds(surer, other)) return;
    const [first, second] = [other, surer].map((b) => `${describeSpan(b)} at ${b.confidence}`);
    const fault = holds(other, surer)
      ? 'is wider but has less confidence than'
      : 'does not nest in';
    throw fieldProblem(
      surer.pointer,
      `The interval ${first} ${fault} ${second}. Each must hold all that have less confidence.`,
    );
  });
  return bands;
}
