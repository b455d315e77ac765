/** The options and counters of the backtests that use interval forecasts. */
import { percent } from '../answers/wording.js';
import { fieldProblem } from '../errors.js';
import { option } from './options.js';
import { columnName, numberWhere } from './value-types.js';

export interface IntervalSettings {
  confidence: number;
  /** Whether the intervals come from the file, and not from earlier rows. */
  ownForecasts: boolean;
}

const DEFAULT_CONFIDENCE = 0.9;

export const intervalOptions = {
  lower: option("the lower bounds of the file's own forecasts", columnName),
  upper: option('their upper bounds', columnName),
  confidence: option(
    `of the intervals (default: ${DEFAULT_CONFIDENCE})`,
    numberWhere('between 0 and 1, such as 0.9', (value) => value > 0 && value < 1),
  ),
};

export function readIntervalSettings(options: {
  lower?: string;
  upper?: string;
  confidence?: number;
}): IntervalSettings {
  const { lower, upper, confidence } = options;
  const ownForecasts = lower !== undefined || upper !== undefined;
  if (ownForecasts && confidence === undefined) {
    throw fieldProblem(
      '/confidence',
      "Say how sure the file's forecasts are with --confidence, such as 0.8.",
    );
  }
  return { confidence: confidence ?? DEFAULT_CONFIDENCE, ownForecasts };
}

/** How many cases were of each kind. The fields are those of the report. */
export class Counts {
  nonPositive = 0;
  abandoned = 0;
  boundsBroke = 0;
  capsRaised = 0;
  intervals = 0;
  /** The share of the intervals that contained the actual value. */
  coverage: number | null = null;
  #held = 0;

  addInterval(hasHeld: boolean): void {
    this.#held += Number(hasHeld);
    this.intervals++;
    this.coverage = this.#held / this.intervals;
  }

  coverageNote(cases: string, confidence: number): string {
    return this.coverage === null
      ? `None of the ${cases} had an interval. From history, that takes more rows or a lower confidence.`
      : `${this.intervals} of ${cases} had an interval. It held ${percent(this.coverage)} of the time, against a stated ${percent(confidence)}.`;
  }
}
