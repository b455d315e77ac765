/** What each rule does in a window of a market. Only hindsight sees a price before its time. */
import { clamp } from '../../../core/numbers.js';
import type { ProgramSolver } from '../../../core/optimise/linear-program.js';
import { chargeAtOnce, idle, play, type Step } from '../maths/battery.js';
import { CostTable } from '../maths/dynamic-program.js';
import { type Device, modelPrices, type Posed, poseProblem } from '../maths/pose.js';
import { certainPrices, type PriceModel } from '../maths/prices/price-model.js';
import { planCertain } from '../maths/task.js';
import { searchSeconds } from '../read.js';
import { type Market, type MarketSlot, type Stay, withPrice, withTarget } from './market.js';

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

/** Takes the windows in order, each with the level at its start. */
export type Planner = (window: MarketSlot[], level: number) => Step[];

/** Hindsight's grid is as fine as this many moves in all allow, within these steps. */
const HINDSIGHT = { moves: 1e8, fewestSteps: 32, mostSteps: 256 };

export function listRules(trial: BatteryTrial): { name: string; habit?: string; plan: Planner }[] {
  const unplanned = trial.stay ? chargeAtOnce : idle;
  const plan: Planner = (window, level) => unplanned(pose(trial, window, level).problem);
  const simplest = {
    name: trial.stay ? 'at-once' : 'idle',
    habit: trial.stay ? 'charging at once' : 'leaving it idle',
    plan,
  };
  const hasLoad = trial.market.slots.some(({ foreseen }) => foreseen.load);
  const selfUse: Planner = (window, level) => {
    const { problem } = pose(trial, window, level);
    return play(problem, (at) => -problem.slots[at]!.load);
  };
  const simple = [simplest];
  if (hasLoad && !trial.stay) {
    simple.push({ name: 'self-use', habit: 'storing the surplus for the load', plan: selfUse });
  }
  // With known prices, replanning is whento's own rule.
  if (trial.known) return [{ name: 'history', plan: exact(trial) }, ...simple];
  const replan = reacting(trial, ({ problem }) => certainPrices(problem.slots));
  return [
    { name: 'history', plan: reacting(trial, modelPrices) },
    ...simple,
    { name: 'replan', habit: 'replanning on the forecast', plan: replan },
  ];
}

/** A battery's windows are planned as one, and nothing is gained by what is left over. */
export function planInHindsight(trial: BatteryTrial, windows: MarketSlot[][]): Planner {
  if (trial.stay) return exact(trial);
  const problem = { ...pose(trial, windows.flat(), trial.level).problem, endValue: 0 };
  const { moves, fewestSteps, mostSteps } = HINDSIGHT;
  const gridSteps = clamp(Math.sqrt(moves / problem.slots.length), fewestSteps, mostSteps);
  const steps = new CostTable(problem, certainPrices(problem.slots), gridSteps).follow();
  return (window) => steps.splice(0, window.length);
}

/** The window as it begins. Unless `seen` hides them, it has the prices that were paid. */
export function pose(
  { market, device, stay }: BatteryTrial,
  window: MarketSlot[],
  level: number,
  seen = withPrice,
): Posed {
  const slots = withTarget(window.map(seen), stay);
  return poseProblem({ device, level, slots, history: market.historyBefore(window[0]!) });
}

function exact(trial: BatteryTrial): Planner {
  return (window, level) => {
    const { problem } = pose(trial, window, level);
    return planCertain(problem, trial.highs, searchSeconds(window.length)).steps;
  };
}

/** Makes one table as the window begins, and then sees each price only in its own slot. */
function reacting(trial: BatteryTrial, model: (posed: Posed) => PriceModel): Planner {
  return (window, level) => {
    const posed = pose(trial, window, level, ({ foreseen }) => foreseen);
    return new CostTable(posed.problem, model(posed)).follow(window.map(({ paid }) => paid));
  };
}
