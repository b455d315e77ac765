/** Plans the purchases up to the horizon, from the usage so far. The route and the backtest call this. */
import type { Forecast } from '../../../core/prediction/forecast.js';
import { fieldProblem } from '../../../errors.js';
import { limits } from '../../../limits.js';
import { lotsWithinCap } from './cap.js';
import { findCycles } from './cycles.js';
import { bestLots } from './flow.js';
import { learnGrowth, type Outlook } from './growth.js';
import { Layers } from './layers.js';
import { Means } from './means.js';
import { findPattern, partOfSeason, type Pattern, patternAsSent } from './pattern.js';
import { buildProgram, type Program } from './program.js';
import { horizonOf, ownedAfter, shortestTerm, type Terms } from './terms.js';

export interface Calendar {
  pattern: Pattern;
  outlook: Outlook;
  program: Program;
  /** The lots of each of the program's candidates. */
  lots: number[];
  /** The same, if there were no `maxLoss`. */
  uncapped: number[];
}

/** Without a `forecast`, growth is learned. */
export function planCalendar(usage: Float64Array, terms: Terms, forecast?: Forecast): Calendar {
  const cuts = listCuts(terms);
  const { pattern, outlook } = forecastDemand(usage, terms, forecast);
  const wholePattern = new Layers(pattern.demand, terms);
  const program = buildProgram(cuts, cuts.slice(0, -1), terms, (start, end) => {
    const season = partOfSeason(pattern, terms, start, end);
    return {
      layers: season ? new Layers(season, terms) : wholePattern,
      owned: ownedAfter(terms, start),
      change: terms.changes.findLast(({ after }) => after <= start)?.growth ?? 1,
      growth: outlook(start, end).ranges,
    };
  });
  const uncapped = bestLots(program);
  const lots = lotsWithinCap(program, uncapped, terms.maxLoss);
  return { pattern, outlook, program, lots, uncapped };
}

function forecastDemand(
  usage: Float64Array,
  terms: Terms,
  forecast?: Forecast,
): Pick<Calendar, 'pattern' | 'outlook'> {
  const stated: Outlook | undefined = forecast && ((): Forecast => forecast);
  if (stated && terms.recent !== undefined) {
    return { pattern: patternAsSent(usage, terms.recent), outlook: stated };
  }
  const means = new Means(usage);
  const cycles = findCycles(means);
  return {
    pattern: findPattern(usage, means, cycles, terms),
    outlook: stated ?? learnGrowth(means, cycles, horizonOf(terms)),
  };
}

/**
 * The times at which a best calendar may buy: today, the horizon, each change and expiry, and all
 * that is reached from those by adding or subtracting terms, since a purchase may have to end at one.
 */
function listCuts(terms: Terms): number[] {
  const horizon = horizonOf(terms);
  const events = [...terms.expiring, ...terms.changes].map(({ after }) => Math.min(after, horizon));
  const cuts = new Set([0, horizon, ...events]);
  // The loop also visits the cuts that it adds.
  for (const cut of cuts) {
    for (const { term } of terms.offers) {
      if (cut - term > 0) cuts.add(cut - term);
      if (cut + term < horizon) cuts.add(cut + term);
    }
    if (cuts.size - 1 > limits.calendarDates) refuseDates(terms);
  }
  return [...cuts].sort((a, b) => a - b);
}

function refuseDates(terms: Terms): never {
  const shortest = shortestTerm(terms);
  const isOffGrid = (periods: number): boolean => periods % shortest > 0;
  const cause = `These terms, expiries and changes give over ${limits.calendarDates} dates on which to buy.`;
  if (terms.offers.some(({ term }) => isOffGrid(term))) {
    throw fieldProblem(
      '/offers',
      `${cause} Round the terms to multiples of the shortest, ${shortest}.`,
    );
  }
  for (const field of ['expiring', 'changes'] as const) {
    if (!terms[field].some(({ after }) => isOffGrid(after))) continue;
    throw fieldProblem(
      `/${field}`,
      `${cause} Round each after in ${field} to a multiple of ${shortest}.`,
    );
  }
  throw fieldProblem('/offers', `${cause} Leave out the shortest offer.`);
}
