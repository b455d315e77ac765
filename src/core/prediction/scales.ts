/** How a forecast's raw numbers are read as days or prices. */
import { fieldProblem, type Warning } from '../../errors.js';
import { limits } from '../../limits.js';
import { clamp, snapToWhole } from '../numbers.js';
import type { Span } from './forecast.js';
import { type Band, describeSpan } from './forms.js';

export interface Scale {
  /** Every possible outcome. */
  everything: Span;
  /** Clips a span to the possible outcomes, and rounds it if the scale is in whole days. */
  read(span: Span): Span;
  /** Throws if the band contains no possible outcome. */
  assertPossible?(band: Band): void;
}

/** A started day is billed whole. */
export function wholeDay(days: number): number {
  return Math.max(1, Math.ceil(snapToWhole(days, 1e-9)));
}

function dayScale(firstDay: number, readDay: (days: number) => number): Scale {
  return {
    everything: { lower: firstDay, upper: Infinity },
    read: ({ lower, upper }) => ({
      lower: Math.min(readDay(lower), limits.days),
      upper: upper > limits.days ? Infinity : readDay(upper),
    }),
  };
}

export const wholeDays = dayScale(1, wholeDay);
export const realDays = dayScale(0, (days) => Math.max(0, days));

export function priceScale(minPrice: number, maxPrice: number): Scale {
  return {
    everything: { lower: minPrice, upper: maxPrice },
    read: ({ lower, upper }) => ({
      lower: clamp(lower, minPrice, maxPrice),
      upper: clamp(upper, minPrice, maxPrice),
    }),
    assertPossible(band): void {
      if (band.lower <= maxPrice && band.upper >= minPrice) return;
      throw fieldProblem(
        band.pointer,
        `The interval ${describeSpan(band)} lies wholly outside the price bounds ` +
          `[${minPrice}, ${maxPrice}]. Widen minPrice and maxPrice, or check the forecast's unit.`,
      );
    },
  };
}

/** Warns that a value was clipped or rounded. Only the first value of each kind is named. */
export function noteAdjustment(
  sent: number,
  read: number,
  scale: Scale,
  warnings: Warning[],
): void {
  if (sent === read || !Number.isFinite(sent)) return;
  const { lower, upper } = scale.everything;
  const clipped = sent < lower || sent > (upper === Infinity ? limits.days : upper);
  if (!clipped && Math.abs(sent - read) <= 1e-9) return;
  const code = clipped ? 'prediction_clipped' : 'prediction_rounded';
  if (warnings.some((warning) => warning.code === code)) return;
  const reason = clipped ? 'it is outside what can happen' : 'a started day is billed whole';
  const reading = read === Infinity ? 'no bound' : read;
  warnings.push({ code, detail: `The predicted ${sent} was read as ${reading}: ${reason}.` });
}
