/** What each rule does in a window of a market. Only hindsight sees a price before its time. */
import { clamp } from '../../../core/numbers.js';
import type { ProgrammeSolver } from '../../../core/optimise/linear-programme.js';
import { chargeAtOnce, idle, type Step } from '../maths/battery.js';
import { CostTable } from '../maths/dynamic-programme.js';
import {
  type Device,
  type GivenSlot,
  modelPrices,
  type Posed,
  poseProblem,
} from '../maths/pose.js';
import { certainPrices, type PriceModel } from '../maths/prices/price-model.js';
import { planCertain } from '../maths/task.js';
import { searchSeconds } from '../read.js';
import { mapSlots, type Market, type Stay, type Window } from './market.js';

export interface ReplaySettings {
  device: Device;
  /** A battery's level as the replay begins, or a car's as each stay does. */
  level: number;
  stay?: Stay | undefined;
  /** Whether a window's prices are published before it begins. */
  known: boolean;
}

/** Takes the windows in order, each with the level at its start. */
export type Planner = (window: Window, level: number) => Step[];

/** Hindsight's grid is as fine as this many moves in all allow, within these steps. */
const HINDSIGHT = { moves: 1e8, fewestSteps: 32, mostSteps: 256 };

export class Planners {
  constructor(
    private readonly market: Market,
    private readonly settings: ReplaySettings,
    private readonly highs: ProgrammeSolver,
  ) {}

  whento(): Planner {
    return this.settings.known ? this.exact() : this.reacting(modelPrices);
  }

  replan(): Planner {
    return this.reacting(({ problem }) => certainPrices(problem.slots));
  }

  unplanned(): Planner {
    const plan = this.settings.stay ? chargeAtOnce : idle;
    return (window, level) => plan(this.poseKnown([window], level).problem);
  }

  /** A battery's windows are planned as one, and nothing is gained by what is left over. */
  hindsight(windows: Window[]): Planner {
    if (this.settings.stay) return this.exact();
    const problem = { ...this.poseKnown(windows, this.settings.level).problem, endValue: 0 };
    const { moves, fewestSteps, mostSteps } = HINDSIGHT;
    const gridSteps = clamp(Math.sqrt(moves / problem.slots.length), fewestSteps, mostSteps);
    const steps = new CostTable(problem, certainPrices(problem.slots), gridSteps).follow();
    let done = 0;
    return ({ start, end }) => steps.slice(done, (done += end - start));
  }

  /** The windows with the prices that were paid. */
  poseKnown(windows: Window[], level: number): Posed {
    const { market } = this;
    const slots = windows.flatMap((window) =>
      mapSlots(window, (at) => ({ ...market.foreseen(at), price: market.paid[at] })),
    );
    return this.pose(slots, level, 0);
  }

  private exact(): Planner {
    return (window, level) => {
      const { problem } = this.poseKnown([window], level);
      return planCertain(problem, this.highs, searchSeconds(problem.slots.length)).steps;
    };
  }

  /** Makes one table as the window begins, and then sees each price only in its own slot. */
  private reacting(model: (posed: Posed) => PriceModel): Planner {
    return (window, level) => {
      const { market } = this;
      const slots = mapSlots(window, (at) => market.foreseen(at));
      const posed = this.pose(slots, level, window.start);
      const prices = mapSlots(window, (at) => market.paid[at]!);
      return new CostTable(posed.problem, model(posed)).follow(prices);
    };
  }

  private pose(slots: GivenSlot[], level: number, historyEnd: number): Posed {
    const { device, stay } = this.settings;
    const history = this.market.historyBefore(historyEnd);
    return poseProblem({ device, level, slots: withTarget(slots, stay), history });
  }
}

export function withTarget(slots: GivenSlot[], stay?: Stay): GivenSlot[] {
  return stay ? slots.with(-1, { ...slots.at(-1), minLevel: stay.target }) : slots;
}
