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
  private readonly past: Window[] = [];
  private readonly kept: number;

  constructor(private readonly settings: TradingSettings) {
    const { paths, window } = settings;
    const work = window * countUnits(readSize(settings));
    const fitting = Math.min(limits.pathPrices / window, limits.scheduleWork / work);
    this.kept = Math.min(paths, Math.floor(fitting));
  }

  remember(window: Window): void {
    this.past.push(window);
    if (this.past.length > this.kept) this.past.shift();
  }

  /** The session that trades the next window by the `paths` rule. A forecast gets each past one's errors. */
  request(forecasts?: readonly number[]): api.SessionRequest {
    const { settings } = this;
    const paths = this.past.map(({ prices, forecasts: earlier }) =>
      forecasts
        ? prices.map((price, tick) => forecasts[tick]! + (price - earlier![tick]!))
        : prices,
    );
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
    return this.past[0]!.prices.map((_, tick) =>
      this.past.reduce((mean, { prices }, at) => mean + weights[at]! * prices[tick]!, 0),
    );
  }
}
