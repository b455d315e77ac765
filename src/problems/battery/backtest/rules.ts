/** What each rule does in a window of a market. Only hindsight sees a price before its time. */
import { clamp } from '../../../core/numbers.js';
import type { ProgramSolver } from '../../../core/optimise/linear-program.js';
import { chargeAtOnce, idle, play, type ScheduleStep } from '../maths/battery.js';
import { CostTable } from '../maths/dynamic-program.js';
import {
  type Device,
  modelPrices,
  type BuiltProblem,
  buildProblem,
} from '../maths/build-problem.js';
import { certainPrices, type PriceModel } from '../maths/prices/price-model.js';
import { scheduleAtCertainPrices } from '../maths/task.js';
import { branchAndBoundSeconds } from '../read.js';
import { type Market, type MarketSlot, type Stay, insertBestPrice, withTarget } from './market.js';

export interface BatteryTrial {
  market: Market;
  device: Device;
  /** A battery's level as the replay begins, or a car's as each stay does. */
  level: number;
  stay?: Stay;
  /** Whether a window's prices are published before it begins. */
  known: boolean;
  highs: ProgramSolver;
}

/** Plans one window from the level at its start. It must be called for the windows in order. */
export type Planner = (window: MarketSlot[], level: number) => ScheduleStep[];

/**
 * Hindsight's dynamic program uses sqrt(moves / slots) grid steps, clamped to this range, so that
 * its work stays near `moves` on a long file.
 */
const HINDSIGHT = { moves: 1e8, fewestSteps: 32, mostSteps: 256 };

export function listRules(
  trial: BatteryTrial,
): { name: string; baselineDescription?: string; plan: Planner }[] {
  const unplanned = trial.stay ? chargeAtOnce : idle;
  const plan: Planner = (window, level) => unplanned(pose(trial, window, level).problem);
  const simplest = {
    name: trial.stay ? 'at-once' : 'idle',
    baselineDescription: trial.stay ? 'charging at once' : 'leaving it idle',
    plan,
  };
  const hasLoad = trial.market.slots.some(({ foreseen }) => foreseen.load);
  const selfUse: Planner = (window, level) => {
    const { problem } = pose(trial, window, level);
    return play(problem, (at) => -problem.slots[at]!.load);
  };
  const simple = [simplest];
  if (hasLoad && !trial.stay) {
    simple.push({
      name: 'self-use',
      baselineDescription: 'storing the surplus for the load',
      plan: selfUse,
    });
  }
  // With known prices, replanning is whento's own rule.
  if (trial.known) return [{ name: 'history', plan: exact(trial) }, ...simple];
  const replan = reacting(trial, ({ problem }) => certainPrices(problem.slots));
  return [
    { name: 'history', plan: reacting(trial, modelPrices) },
    ...simple,
    { name: 'replan', baselineDescription: 'replanning on the forecast', plan: replan },
  ];
}

/**
 * The best plan with all prices known. A car's stays are independent. A battery's windows are
 * planned as one long problem, in which energy left at the end is worth nothing.
 */
export function planInHindsight(trial: BatteryTrial, windows: MarketSlot[][]): Planner {
  if (trial.stay) return exact(trial);
  const problem = { ...pose(trial, windows.flat(), trial.level).problem, endValue: 0 };
  const { moves, fewestSteps, mostSteps } = HINDSIGHT;
  const gridSteps = clamp(Math.sqrt(moves / problem.slots.length), fewestSteps, mostSteps);
  const steps = new CostTable(problem, certainPrices(problem.slots), gridSteps).follow();
  return (window) => steps.splice(0, window.length);
}

/**
 * The optimisation problem for a window. `seen` gives what the planner knows of each slot, which by
 * default includes the actual price.
 */
export function pose(
  { market, device, stay }: BatteryTrial,
  window: MarketSlot[],
  level: number,
  seen = insertBestPrice,
): BuiltProblem {
  const slots = withTarget(window.map(seen), stay);
  return buildProblem({ device, level, slots, history: market.historyBefore(window[0]!) });
}

function exact(trial: BatteryTrial): Planner {
  return (window, level) => {
    const { problem } = pose(trial, window, level);
    return scheduleAtCertainPrices(problem, trial.highs, branchAndBoundSeconds(window.length))
      .steps;
  };
}

/**
 * A planner that builds its cost table from forecasts at the start of the window, and then sees
 * each actual price only when its slot arrives.
 */
function reacting(trial: BatteryTrial, model: (built: BuiltProblem) => PriceModel): Planner {
  return (window, level) => {
    const built = pose(trial, window, level, ({ foreseen }) => foreseen);
    return new CostTable(built.problem, model(built)).follow(window.map(({ paid }) => paid));
  };
}
