/** Any form of prediction → weighted ranges, with a warning for whatever had to be adjusted. */
import type { Prediction } from '../../../schemas/index.js';
import { refuseOption, type Warning } from '../../errors.js';
import { roundProbability } from '../numbers.js';
import { type Forecast, noForecast, type Range, type Span, wholeRange } from './forecast.js';
import { identifyForm, readBands } from './forms.js';
import { quantileRanges } from './quantiles.js';
import { sampleRanges } from './samples.js';
import { noteAdjustment, type Scale } from './scales.js';

export interface Reading {
  forecast: Forecast;
  warnings: Warning[];
}

export function readPrediction(prediction: Prediction | undefined, scale: Scale): Reading {
  const form = identifyForm(prediction);
  if (!prediction || !form) return { forecast: noForecast(scale.everything), warnings: [] };
  if (form === 'samples') {
    const detail =
      'samples and stillOpen are lengths of rentals. For prices, send an interval, quantiles or paths.';
    refuseOption('prediction/samples', detail);
  }
  if (form === 'paths') {
    const detail =
      'paths are for a session, which knows the time. POST /predictions/paths makes an interval from them.';
    refuseOption('prediction/paths', detail);
  }
  const warnings: Warning[] = [];
  const stated = prediction.quantiles
    ? quantileRanges(prediction.quantiles, warnings)
    : bandRanges(prediction, scale);
  const ranges = stated.ranges.map((range) => {
    const { lower, upper } = scale.read(range);
    noteAdjustment(range.lower, lower, scale, warnings);
    noteAdjustment(range.upper, upper, scale, warnings);
    return { lower, upper, weight: roundProbability(range.weight) };
  });
  return { forecast: { ranges, span: scale.read(stated.span) }, warnings };
}

/** Reads a prediction of a rental's length, which may also be the lengths of past rentals. */
export function readDays(
  prediction: Prediction | undefined,
  scale: Scale,
  daysRented: number,
): Reading {
  if (!(prediction?.samples ?? prediction?.stillOpen) || identifyForm(prediction) !== 'samples') {
    return afterDays(readPrediction(prediction, scale), daysRented);
  }
  const warnings: Warning[] = [];
  return { forecast: sampleRanges(prediction!, daysRented, warnings), warnings };
}

/** The forecast of a rental that has lasted `daysRented` days, so that shorter ones are ruled out. */
export function afterDays({ forecast, warnings }: Reading, daysRented: number): Reading {
  if (daysRented === 0) return { forecast, warnings };
  const hasPassed = ({ upper }: Span): boolean => upper <= daysRented;
  const first = daysRented + 1;
  const remainingPart = <T extends Span>(span: T): T => ({
    ...span,
    lower: Math.max(span.lower, first),
  });

  const outlived = forecast.ranges.filter(hasPassed);
  const ranges = forecast.ranges.filter((range) => !hasPassed(range)).map(remainingPart);
  const span = remainingPart(hasPassed(forecast.span) ? wholeRange(forecast) : forecast.span);
  if (outlived.length === 0) return { forecast: { ranges, span }, warnings };

  const everything = ranges.at(-1)!;
  everything.weight = roundProbability(
    outlived.reduce((sum, r) => sum + r.weight, everything.weight),
  );
  const detail =
    `The rental has outlasted the prediction up to day ${outlived.at(-1)!.upper}, so that part ` +
    `now counts as no forecast. Send a forecast made knowing that it has lasted ${daysRented} days.`;
  const warning: Warning = { code: 'prediction_outlived', detail };
  return { forecast: { ranges, span }, warnings: [...warnings, warning] };
}

function bandRanges(prediction: Prediction, scale: Scale): Forecast {
  const ranges: Range[] = [];
  let covered = 0;
  for (const band of readBands(prediction)) {
    scale.assertPossible?.(band);
    ranges.push({ lower: band.lower, upper: band.upper, weight: band.confidence - covered });
    covered = band.confidence;
  }
  const span = ranges.at(-1)!;
  ranges.push({ lower: -Infinity, upper: Infinity, weight: 1 - covered });
  return { ranges, span };
}
