/**
 * The guarantee of a protection curve. The worst path with a given best price creeps up to it and
 * then crashes (Theorem 3), so this integrates what the curve earns along such paths. It shares no
 * algebra with the solvers. O(knots) for each range.
 */
import { evaluate, type Evaluation, failedCheck } from '../../../../core/guarantee.js';
import type { Loss } from '../../../../core/loss.js';
import type { Span } from '../../../../core/prediction/forecast.js';
import {
  bestPrice,
  hasRatios,
  type Market,
  ratioOf,
  ratioWithoutForecast,
  type SearchProblem,
  signed,
  signedSpan,
  type Start,
  worstPrice,
} from '../market.js';
import type { Curve } from './curve.js';

/** Signed prices over which the average price grows in a straight line. */
interface Piece {
  from: number;
  to: number;
  /** The average price at `from`, less the worst one. */
  gained: number;
  slope: number;
}

export function evaluateCurve(
  curve: Curve,
  { market, forecast, start }: SearchProblem,
  withoutPrediction = ratioWithoutForecast(market),
): Evaluation {
  return evaluate(forecast, worstLosses(market, curve, start), withoutPrediction);
}

/** Returns the worst loss over the paths whose best price to come lies in a span. */
export function worstLosses(market: Market, curve: Curve, start?: Start): (span: Span) => Loss {
  const floor = signed(market, worstPrice(market));
  const pieces = integrate(market, curve, floor, start);
  const bestSoFar = start?.best ?? floor;
  return (span) => {
    const { lower, upper } = signedSpan(market, span);
    let ratio = hasRatios(market) ? 1 : Infinity;
    let shortfall = 0;
    for (const { from, to, gained, slope } of pieces) {
      if (from > upper || to <= lower) continue;
      // Within a piece, the loss falls until the best price so far, and is monotone beyond it. So
      // its maximum is at one of the two ends.
      for (let end = 0; end < 2; end++) {
        const peak = end ? Math.min(to, upper) : Math.max(from, lower);
        const best = Math.max(peak, bestSoFar);
        const gain = gained + slope * (peak - from);
        if (ratio < Infinity) ratio = Math.max(ratio, ratioOf(market, best, floor + gain));
        shortfall = Math.max(shortfall, best - floor - gain);
      }
    }
    return { ratio, shortfall };
  };
}

function integrate(market: Market, curve: Curve, floor: number, start?: Start): Piece[] {
  const pieces: Piece[] = [];
  let from = floor;
  let gained = start?.gained ?? 0;
  let slope = 0;
  let traded = start?.traded ?? 0;
  for (const { price, fraction, rate } of curve) {
    const to = signed(market, price);
    if (to > from) pieces.push({ from, to, gained, slope });
    if (slope > 0) traded += slope * Math.log1p((to - from) / (from - floor));
    if (!(to >= from && fraction >= traded - 1e-9 && fraction <= 1 && rate >= 0)) {
      throw failedCheck(`its curve goes from ${traded} to ${fraction} at price ${price}`);
    }
    gained += slope * (to - from) + (fraction - traded) * (to - floor);
    from = to;
    slope = rate;
    traded = fraction;
  }
  if (traded !== 1 || slope !== 0 || from > signed(market, bestPrice(market))) {
    throw failedCheck('its curve does not end with everything traded inside the bounds');
  }
  return [...pieces, { from, to: Infinity, gained, slope }];
}
