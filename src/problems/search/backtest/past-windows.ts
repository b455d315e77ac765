/** Predicts the next window from past ones, for the rules that use the position in the window. */
import type * as api from '../../../../schemas/index.js';
import { highestOf, lowestOf } from '../../../core/lists.js';
import { withoutNoise } from '../../../core/numbers.js';
import { limits } from '../../../limits.js';
import { signed } from '../maths/market.js';
import { recencyWeights } from '../maths/schedule/schedule.js';
import { countUnits, readSize } from '../maths/trading/order.js';
import { chooseBounds, sessionTerms, type TradingSettings } from './trading.js';
import type { Window } from './windows.js';

/** The price bounds extend beyond the paths' range by this share of that range, on each side. */
const MARGIN = 0.25;

export class PastWindows {
  /** The prices of past windows or, with `--forecast`, the forecast's errors in them. */
  private readonly past: number[][] = [];
  private readonly kept: number;

  constructor(private readonly settings: TradingSettings) {
    const { paths, window } = settings;
    const work = window * countUnits(readSize(settings));
    const fitting = Math.min(limits.pathPrices / window, limits.scheduleWork / work);
    this.kept = Math.min(paths, Math.floor(fitting));
  }

  remember({ prices, forecasts }: Window): void {
    const path = forecasts ? prices.map((price, tick) => price - forecasts[tick]!) : prices;
    this.past.push(path);
    if (this.past.length > this.kept) this.past.shift();
  }

  /** The session that trades the next window by the `paths` rule. */
  request(forecasts?: readonly number[]): api.SessionRequest {
    const { settings } = this;
    const paths = forecasts
      ? this.past.map((errors) => errors.map((error, tick) => forecasts[tick]! + error))
      : this.past;
    const low = lowestOf(paths.map(lowestOf));
    const high = highestOf(paths.map(highestOf));
    const margin = MARGIN * Math.max(high - low, (Math.abs(high) || 1) / 1000);
    // A cap on the ratio needs a lower bound above zero.
    const floor = settings.maxRobustness === undefined ? -Infinity : Math.max(low / 2, margin / 10);
    const lowest = withoutNoise(Math.max(low - margin, floor));
    const highest = withoutNoise(high + margin);
    const bounds = chooseBounds(settings, lowest, highest);
    const prediction = { paths, halfLife: settings.halfLife };
    return { ...sessionTerms(settings), ...bounds, objective: 'shortfall', prediction };
  }

  /** The expected price at each tick, signed so that higher is better. */
  expected(forecasts: readonly number[] = this.meanPath()): number[] {
    return forecasts.map((price) => signed(this.settings, price));
  }

  private meanPath(): number[] {
    const weights = recencyWeights(this.past.length, this.settings.halfLife);
    return this.past[0]!.map((_, tick) =>
      this.past.reduce((mean, path, at) => mean + weights[at]! * path[tick]!, 0),
    );
  }
}
