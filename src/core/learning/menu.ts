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
interface MenuInputs<Policy> extends Pick<Situation, 'place' | 'gridPlace' | 'context'> {
  optimal: Policy;
  /** Two policies that act on the interval, and then the fixed ones. */
  simple: Policy[];
  ratioWithoutForecast: number;
  solve(forecast: Forecast): Policy;
  robustnessOf(policy: Policy): number;
  mix(policies: Policy[], weights: number[]): Policy;
}

/** The δ of the option that trusts the interval almost fully, whatever its stated confidence. */
const TRUSTING_DELTA = 0.01;
/** Step sizes are divided by the stakes, so those must not be 0. */
const MIN_STAKES = 1e-6;

/**
 * A simple policy that breaks the cap on the ratio is mixed with the worst-case policy until it meets
 * the cap. Every option then meets it, and so does any blend that a learner makes of them.
 */
export function buildMenu<Policy>(
  { forecast, goal }: { forecast: Forecast; goal: Goal },
  inputs: MenuInputs<Policy>,
): Menu<Policy> {
  const { place, gridPlace, context, ratioWithoutForecast: lowest } = inputs;
  const everything = wholeRange(forecast);
  const worstCase = inputs.solve(noForecast(everything));
  const trusting = inputs.solve(oneInterval(forecast.span, TRUSTING_DELTA, everything));
  const options = [inputs.optimal, worstCase, trusting];
  const risks = options.map((policy) => inputs.robustnessOf(policy));
  const cap = capTarget(goal, 'ratio', lowest);
  for (const policy of inputs.simple) {
    const risk = inputs.robustnessOf(policy);
    // Ratios are convex in the policy, so this share of the most robust one meets the cap.
    const share = risk <= cap ? 0 : (risk - cap) / (risk - Math.min(risks[WORST_CASE]!, cap));
    options.push(share ? inputs.mix([policy, worstCase], [1 - share, share]) : policy);
    risks.push(Math.min(risk, cap));
  }
  const missChance = missChanceOf(forecast);
  const stakes = Math.max(lowest - 1, MIN_STAKES);
  return { options, situation: { place, gridPlace, missChance, context, stakes, risks } };
}
