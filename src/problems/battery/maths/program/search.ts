/**
 * The best schedule at certain prices and loads, in three steps that stop at the first proof:
 *
 * 1. Solve the relaxation. Its score is a bound, and most often its schedule can be played as it is.
 * 2. Find a good schedule that can be played, by rounding or by the dynamic program.
 * 3. Improve that by branch and bound.
 *
 * Each step is bounded by its work and not by the clock, so a request always has the same answer.
 */
import { sum } from '../../../../core/numbers.js';
import type { ProgramSolver, Term } from '../../../../core/optimise/linear-program.js';
import { attempt, Problem } from '../../../../errors.js';
import { batteryOf } from '../battery.js';
import { CostTable } from '../dynamic-program.js';
import { play } from '../play.js';
import { ENERGY_TOLERANCE, peakOf, type Schedule, type Site } from '../site.js';
import { type Goal, GOALS, isBetter, type Score, SCORE_TOLERANCE, scoreOf } from './goals.js';
import { SiteProgram } from './site-program.js';
import { addSwitches } from './switches.js';

export interface Found {
  schedule: Schedule;
  /** How much less the best schedule may cost: 0 if this is the best, and null if that is unknown. */
  gap: number | null;
  /** `direct` if the dynamic program had to stand in for HiGHS. */
  solver: 'highs' | 'direct';
  solverFailure?: string;
}

interface Candidate {
  schedule: Schedule;
  score: Score;
}

/** The work of one branch and bound, as HiGHS's checkpoints × the columns. */
export const SEARCH_WORK = 100_000;

/** A program that could afford fewer checkpoints than this takes seconds to reach the first. */
const FEWEST_CHECKPOINTS = 40;

/** The most solves that rounding takes. It seldom needs more than three. */
const ROUNDING_ROUNDS = 10;

export function searchSchedule(site: Site, highs: ProgramSolver, work = SEARCH_WORK): Found {
  const relaxed = attempt(() => solveRelaxation(site, highs));
  if (relaxed instanceof Problem) {
    const schedule = planInTurn(site, site.peakSoFar);
    return { schedule, gap: null, solver: 'direct', solverFailure: relaxed.message };
  }
  const { bound } = relaxed;
  let best: Candidate = relaxed;
  const offer = (candidate: Candidate): void => {
    if (isBetter(candidate.score, best.score)) best = candidate;
  };
  const isProven = (): boolean => !isBetter(bound, best.score);

  const failure = attempt(() => {
    if (!isProven()) roundCharges(site, highs, relaxed, offer);
    if (!isProven() && site.devices.length === 1) {
      offer(candidateOf(site, planInTurn(site, peakOf(site, best.schedule))));
    }
    for (const [rank, goal] of GOALS.entries()) {
      if (best.score[goal] <= bound[goal] + SCORE_TOLERANCE) continue;
      const searched = branchAndBound(site, highs, best, goal, work);
      if (!searched) return;
      offer(searched);
      // The relaxation's later bounds held only together with its own score for this goal.
      if (searched.lowest > bound[goal] + SCORE_TOLERANCE) {
        for (const later of GOALS.slice(rank + 1)) bound[later] = later === 'cost' ? -Infinity : 0;
      }
      bound[goal] = Math.max(bound[goal], searched.lowest);
    }
  });
  const solverFailure = failure instanceof Problem ? failure.message : undefined;
  return {
    schedule: best.schedule,
    gap: gapOf(site, best.score, bound),
    solver: 'highs',
    solverFailure,
  };
}

function gapOf({ energyScale, priceScale }: Site, score: Score, bound: Score): number | null {
  const open = GOALS.find((goal) => score[goal] > bound[goal] + 2 * SCORE_TOLERANCE);
  if (open === undefined) return 0;
  if (open !== 'cost' || bound.cost === -Infinity) return null;
  return (score.cost - bound.cost) * energyScale * priceScale;
}

function candidateOf(site: Site, schedule: Schedule): Candidate {
  return { schedule, score: scoreOf(site, schedule) };
}

interface Solution extends Candidate {
  /** The program's own score, before its schedule was played. */
  bound: Score;
  wanted: (device: number, at: number) => number;
}

function solve(model: SiteProgram, highs: ProgramSolver, objectives: Term[][]): Solution {
  const { program, site } = model;
  program.objectives.push(...[...objectives, model.tieBreaks].filter(({ length }) => length > 0));
  const values = program.objectives.length > 0 ? highs(program) : new Float64Array();
  const wanted = (device: number, at: number): number => model.amount(values, device, at);
  return { ...candidateOf(site, play(site, wanted)), bound: model.score(values), wanted };
}

function solveRelaxation(site: Site, highs: ProgramSolver): Solution {
  const model = new SiteProgram(site);
  return solve(
    model,
    highs,
    GOALS.map((goal) => model.goals[goal]),
  );
}

/** Plans each device by the dynamic program, with those before it as load. */
function planInTurn(site: Site, peakLimit: number): Schedule {
  const planned: Schedule = [];
  for (const index of site.devices.keys()) {
    planned.push(new CostTable(batteryOf(site, index, planned, peakLimit)).follow());
  }
  return play(site, (index, at) => planned[index]![at]!.amount);
}

/**
 * Gets rid of charges under `minCharge`. Each is asked to reach the minimum in the next solve, and
 * is forbidden in the one after if it could not. So that the remainders do not just move to other
 * slots, a charge that is on stays on, and none may start where the connection has no room for it.
 */
function roundCharges(
  site: Site,
  highs: ProgramSolver,
  relaxed: Solution,
  offer: (candidate: Candidate) => void,
): void {
  const { devices, energyScale } = site;
  const tolerance = ENERGY_TOLERANCE * energyScale;
  const failedRounds = devices.map(() => new Uint8Array(site.slots.length));
  let solution = relaxed;
  for (let round = 0; round < ROUNDING_ROUNDS; round++) {
    const model = new SiteProgram(site);
    const { program, goals } = model;
    const room = roomLeft(site, solution);
    const underMinimum: Term[] = [];
    let isSettled = true;
    for (const [index, columns] of model.columns.entries()) {
      for (const [at, { charge }] of columns.entries()) {
        const { minCharge } = devices[index]!.slots[at]!;
        if (charge === undefined || minCharge === 0) continue;
        const bounds = program.columns[charge]!;
        const wanted = solution.wanted(index, at);
        if (wanted >= minCharge - tolerance) {
          bounds.lower = Math.min(minCharge, wanted) / energyScale;
        } else if (wanted <= tolerance) {
          if (room[at]! < minCharge || failedRounds[index]![at]! > 0) bounds.upper = 0;
        } else if (solution.schedule[index]![at]!.amount <= 0) {
          isSettled = false;
          if (++failedRounds[index]![at]! > 1) bounds.upper = 0;
          const lack = program.column();
          program.atMost(-minCharge / energyScale, [charge, -1], [lack, -1]);
          underMinimum.push([lack, 1]);
        }
      }
    }
    if (isSettled) return;
    solution = solve(model, highs, [goals.over, goals.short, goals.risk, underMinimum, goals.cost]);
    offer(solution);
  }
}

/** What each slot could still draw, without passing `maxImport` or raising a peak that has a price. */
function roomLeft(site: Site, { wanted, schedule }: Solution): number[] {
  const peak = site.peakCost > 0 ? peakOf(site, schedule) : Infinity;
  return site.slots.map(({ hours, load, maxImport }, at) => {
    const net = load + sum(site.devices.map((_, index) => wanted(index, at)));
    return Math.min(maxImport, peak * hours) - net;
  });
}

/**
 * Minimises one goal, with those before it held where `start` has them. `lowest` is the bound that
 * the search proved. Returns nothing if the program is too large to search.
 */
function branchAndBound(
  site: Site,
  highs: ProgramSolver,
  start: Candidate,
  goal: Goal,
  work: number,
): (Candidate & { lowest: number }) | undefined {
  const model = new SiteProgram(site);
  const { program, goals, constants } = model;
  addSwitches(model, start.schedule);
  const checkpoints = Math.floor(work / program.columns.length);
  if (checkpoints < FEWEST_CHECKPOINTS) return undefined;
  for (const earlier of GOALS.slice(0, GOALS.indexOf(goal))) {
    program.atMost(Math.max(0, start.score[earlier] - constants[earlier]), ...goals[earlier]);
  }
  let gap = 0;
  const onReached = (remaining: number): void => {
    gap = remaining;
  };
  program.searchLimit = { checkpoints, tolerance: SCORE_TOLERANCE, onReached };
  const solution = solve(model, highs, [goals[goal]]);
  return { ...solution, lowest: solution.bound[goal] - gap };
}
