/** Checks a prediction as it was sent, and reduces its four forms to two: bands or quantiles. */
import { fieldProblem } from '../../errors.js';
import { tidyChance, withoutNoise } from '../numbers.js';
import { holds, type Span } from './forecast.js';
import type { Quantile } from './quantiles.js';

export interface Interval {
  lower?: number | null;
  upper?: number | null;
  confidence?: number;
  delta?: number;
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

/** Undefined for no forecast, which is also what a prediction with nothing in it means. */
export function formOf(prediction: Prediction = {}): Form | undefined {
  const sent = (Object.keys(prediction) as (keyof Prediction)[]).filter(
    (field) => prediction[field] !== undefined && prediction[field] !== null,
  );
  if (sent.length === 0) return undefined;
  const form = (['quantiles', 'intervals', 'point'] as const).find(
    (field) => prediction[field] !== undefined,
  );
  const allowed: string[] = FORMS[form ?? 'interval'];
  for (const field of sent) {
    if (allowed.includes(field)) continue;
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
