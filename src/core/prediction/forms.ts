/** Identifies the form of a prediction, and reads its *bands*: intervals, each with a confidence. */
import type { Interval, Prediction } from '../../../schemas/index.js';
import { fieldProblem } from '../../errors.js';
import { roundProbability, withoutNoise } from '../numbers.js';
import { holds, type Span } from './forecast.js';

export interface Band extends Span {
  confidence: number;
  /** Where in the request the band was, for messages. */
  pointer: string;
}

const FORMS = {
  quantiles: ['quantiles'],
  intervals: ['intervals'],
  samples: ['samples', 'stillOpen', 'confidence', 'delta'],
  paths: ['paths', 'halfLife'],
  point: ['point', 'margin', 'confidence', 'delta'],
  interval: ['lower', 'upper', 'confidence', 'delta'],
};

/** The forms that are recognised by a field of their own name. */
const NAMED_FORMS = ['quantiles', 'intervals', 'samples', 'paths', 'point'] as const;

export type Form = keyof typeof FORMS;

/** Returns undefined for a missing or empty prediction, and refuses one that mixes forms. */
export function identifyForm(prediction: Prediction = {}): Form | undefined {
  const isSent = (field: string): boolean =>
    (prediction[field as keyof Prediction] ?? null) !== null;
  const sent = Object.keys(prediction).filter(isSent);
  if (sent.length === 0) return undefined;
  const form = NAMED_FORMS.find(isSent) ?? (prediction.stillOpen && 'samples');
  const allowed: string[] = FORMS[form ?? 'interval'];
  for (const field of sent) {
    if (allowed.includes(field)) continue;
    const detail = form
      ? `prediction mixes two forms: ${form} and ${field}. Send only one of them.`
      : `prediction has a ${field} but no ${field === 'margin' ? 'point' : 'paths'}. Add that, or leave ${field} out.`;
    throw fieldProblem(`/prediction/${field}`, detail);
  }
  return form ?? 'interval';
}

/** The bands of an interval, point or intervals prediction, narrowest first. */
export function readBands(prediction: Prediction): Band[] {
  const { point, margin = 0, intervals } = prediction;
  if (intervals) {
    return sortNested(
      intervals.map((each, index) => readBand(each, `/prediction/intervals/${index}`)),
    );
  }
  if (point === undefined) return [readBand(prediction, '/prediction')];
  const lower = margin ? withoutNoise(point - margin) : point;
  const upper = margin ? withoutNoise(point + margin) : point;
  return [readBand({ ...prediction, lower, upper }, '/prediction')];
}

export function describeSpan({ lower, upper }: Span): string {
  return `[${lower === -Infinity ? null : lower}, ${upper === Infinity ? null : upper}]`;
}

/** `fallback` is for a form in which the confidence is optional. */
export function readConfidence(
  { confidence, delta }: Interval,
  pointer: string,
  fallback?: number,
): number {
  if ((confidence === undefined) !== (delta === undefined)) {
    return roundProbability(confidence ?? 1 - delta!);
  }
  if (confidence === undefined && fallback !== undefined) return fallback;
  const detail = 'Send exactly one of confidence (such as 0.9) and delta (1 − confidence).';
  throw fieldProblem(`${pointer}/confidence`, detail);
}

function readBand(interval: Interval, pointer: string): Band {
  const lower = interval.lower ?? -Infinity;
  const upper = interval.upper ?? Infinity;
  if (lower > upper) {
    const detail = `lower (${lower}) is above upper (${upper}). Swap them.`;
    throw fieldProblem(`${pointer}/lower`, detail);
  }
  return { lower, upper, confidence: readConfidence(interval, pointer), pointer };
}

/** Sorts by rising confidence, and throws unless each band contains the one before it. */
function sortNested(bands: Band[]): Band[] {
  bands.sort((a, b) => a.confidence - b.confidence || b.lower - a.lower || a.upper - b.upper || 0);
  bands.slice(1).forEach((moreConfident, index) => {
    const other = bands[index]!;
    if (holds(moreConfident, other)) return;
    const describe = (band: Band): string => `${describeSpan(band)} at ${band.confidence}`;
    const fault = holds(other, moreConfident)
      ? 'is wider but has less confidence than'
      : 'does not nest in';
    throw fieldProblem(
      moreConfident.pointer,
      `The interval ${describe(other)} ${fault} ${describe(moreConfident)}. Each must hold all that have less confidence.`,
    );
  });
  return bands;
}
