/** Any form of prediction → weighted ranges, with a warning for whatever had to be adjusted. */
import type { Warning } from '../../errors.js';
import { limits } from '../../limits.js';
import { tidyChance } from '../numbers.js';
import { everythingOf, type Forecast, noForecast, type Range, type Span } from './forecast.js';
import { bandsOf, formOf, type Prediction } from './forms.js';
import { quantileRanges } from './quantiles.js';
import type { Scale } from './scales.js';

export interface Reading {
  forecast: Forecast;
  warnings: Warning[];
}

export function readPrediction(prediction: Prediction | undefined, scale: Scale): Reading {
  const form = formOf(prediction);
  if (!prediction || !form) return { forecast: noForecast(scale.everything), warnings: [] };
  const warnings: Warning[] = [];
  const stated = prediction.quantiles
    ? quantileRanges(prediction.quantiles, warnings)
    : bandRanges(prediction, scale);
  const ranges = stated.ranges.map((range) => {
    const { lower, upper } = scale.read(range);
    noteAdjustment(range.lower, lower, scale, warnings);
    noteAdjustment(range.upper, upper, scale, warnings);
    return { lower, upper, weight: tidyChance(range.weight) };
  });
  return { forecast: { ranges, span: scale.read(stated.span) }, warnings };
}

/** The forecast of a rental that has lasted `daysRented` days, so that shorter ones are ruled out. */
export function afterDays({ forecast, warnings }: Reading, daysRented: number): Reading {
  if (daysRented === 0) return { forecast, warnings };
  const isOver = ({ upper }: Span): boolean => upper <= daysRented;
  const rest = <T extends Span>(span: T): T => ({
    ...span,
    lower: Math.max(span.lower, daysRented + 1),
  });

  const outlived = forecast.ranges.filter(isOver);
  const ranges = forecast.ranges.filter((range) => !isOver(range)).map(rest);
  const span = rest(isOver(forecast.span) ? everythingOf(forecast) : forecast.span);
  if (outlived.length === 0) return { forecast: { ranges, span }, warnings };

  const everything = ranges.at(-1)!;
  everything.weight = tidyChance(outlived.reduce((sum, r) => sum + r.weight, everything.weight));
  const detail =
    `The rental has outlasted the prediction up to day ${outlived.at(-1)!.upper}, so that part ` +
    `now counts as no forecast. Send a forecast made knowing that it has lasted ${daysRented} days.`;
  return {
    forecast: { ranges, span },
    warnings: [...warnings, { code: 'prediction_outlived', detail }],
  };
}

function bandRanges(prediction: Prediction, scale: Scale): Forecast {
  const ranges: Range[] = [];
  let covered = 0;
  for (const band of bandsOf(prediction)) {
    scale.admit?.(band);
    ranges.push({ lower: band.lower, upper: band.upper, weight: band.confidence - covered });
    covered = band.confidence;
  }
  const span = ranges.at(-1)!;
  ranges.push({ lower: -Infinity, upper: Infinity, weight: 1 - covered });
  return { ranges, span };
}

/** Adds one warning of each kind, with the first value that it applies to. */
function noteAdjustment(sent: number, read: number, scale: Scale, warnings: Warning[]): void {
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
