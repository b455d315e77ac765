/** What past windows say of the next one, for the rules that know the time. */
import type * as api from '../../../../schemas/index.js';
import { highestOf, lowestOf } from '../../../core/lists.js';
import { withoutNoise } from '../../../core/numbers.js';
import { limits } from '../../../limits.js';
import { signed } from '../maths/market.js';
import { recencyWeights } from '../maths/schedule/schedule.js';
import { countUnits, readSize } from '../maths/trading/order.js';
import { chooseBounds, sessionTerms, type TradingSettings } from './trading.js';
import type { Window } from './windows.js';

/** The bounds lie this share of the paths' own range outside it. */
const MARGIN = 0.25;

export class PastWindows {
  /** Past windows, or with a point forecast, its errors on them. */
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
    if (this.past.push(path) > this.kept) this.past.shift();
  }

  /** The session that trades the next window by the `paths` rule. */
  request(forecasts?: readonly number[]): api.SessionRequest {
    const { settings } = this;
    const paths = forecasts
      ? this.past.map((errors) => errors.map((error, tick) => forecasts[tick]! + error))
      : this.past;
    const [low, high] = [lowestOf(paths.map(lowestOf)), highestOf(paths.map(highestOf))];
    const margin = MARGIN * Math.max(high - low, (Math.abs(high) || 1) / 1000);
    // A cap on the ratio needs a lower bound above zero.
    const floor = settings.maxRobustness === undefined ? -Infinity : Math.max(low / 2, margin / 10);
    const [lowest, highest] = [Math.max(low - margin, floor), high + margin].map(withoutNoise);
    const bounds = chooseBounds(settings, lowest!, highest!);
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
