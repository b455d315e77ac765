/** Builds the menu of one round, in the order that `OPTIMAL`, `WORST_CASE` and `FIRST_FIXED` name. */
import { capTarget } from '../caps.js';
import type { Goal } from '../loss.js';
import {
  type Forecast,
  missChanceOf,
  noForecast,
  oneInterval,
  wholeRange,
} from '../prediction/forecast.js';
import { type Menu, type Situation, WORST_CASE } from './lesson.js';

/** What a problem supplies for a menu. */
interface Recipe<Policy> extends Pick<Situation, 'place' | 'gridPlace' | 'context'> {
  optimal: Policy;
  /** Two policies that act on the interval, and then the fixed ones. */
  simple: Policy[];
  ratioWithoutForecast: number;
  solve(forecast: Forecast): Policy;
  robustnessOf(policy: Policy): number;
  mix(policies: Policy[], weights: number[]): Policy;
}

/** One option believes the interval almost fully, whatever confidence it came with. */
const TRUSTING_DELTA = 0.01;
/** Steps are set from the stakes, which must not be 0. */
const MIN_STAKES = 1e-6;

/** The simple policies are blended with the worst-case one until they keep the cap, so any blend does. */
export function buildMenu<Policy>(
  { forecast, goal }: { forecast: Forecast; goal: Goal },
  recipe: Recipe<Policy>,
): Menu<Policy> {
  const { place, gridPlace, context, ratioWithoutForecast: lowest } = recipe;
  const everything = wholeRange(forecast);
  const worstCase = recipe.solve(noForecast(everything));
  const trusting = recipe.solve(oneInterval(forecast.span, TRUSTING_DELTA, everything));
  const options = [recipe.optimal, worstCase, trusting];
  const risks = options.map((policy) => recipe.robustnessOf(policy));
  const cap = capTarget(goal, 'ratio', lowest);
  for (const policy of recipe.simple) {
    const risk = recipe.robustnessOf(policy);
    // Ratios are convex in the policy, so this share of the most robust one meets the cap.
    const share = risk <= cap ? 0 : (risk - cap) / (risk - Math.min(risks[WORST_CASE]!, cap));
    options.push(share ? recipe.mix([policy, worstCase], [1 - share, share]) : policy);
    risks.push(Math.min(risk, cap));
  }
  const [missChance, stakes] = [missChanceOf(forecast), Math.max(lowest - 1, MIN_STAKES)];
  return { options, situation: { place, gridPlace, missChance, context, stakes, risks } };
}
