/**
 * The cheapest schedule at known prices, as a linear program.
 *
 *   minimise    Σ_t Σ_k rate[t,k] × x[t,k]  −  endValue × level[T]
 *   subject to  level[t] = level[t−1] + Σ_k stored[t,k] × x[t,k]
 *               0 ≤ x[t,k] ≤ size[t,k],  floor[t] ≤ level[t] ≤ capacity
 *
 * A slot's cost is linear in up to four *pieces* x: a charge first takes the site's surplus and then
 * imports, and a discharge first covers the load and then exports. Where that cost is convex, the
 * program fills the pieces in order by itself. Elsewhere it needs a binary variable, a *switch*,
 * which makes it a mixed-integer program.
 */
import { clamp } from '../../../core/numbers.js';
import {
  LinearProgram,
  type ProgramSolver,
  sumTerms,
  type Term,
} from '../../../core/optimise/linear-program.js';
import {
  type BatteryProblem,
  tieBreakWeight,
  ENERGY_TOLERANCE,
  play,
  type Slot,
  type ScheduleStep,
} from './battery.js';

interface Piece {
  size: number;
  /** The cost of a unit at the meter. */
  rate: number;
}

/** The pieces of a slot that are not empty, each side in the order in which they fill. */
interface Pieces {
  charge: Piece[];
  discharge: Piece[];
}

/** For a problem that needs switches: a schedule to warm-start from, and the time limit. */
export interface BranchAndBound {
  start: readonly ScheduleStep[];
  seconds: number;
}

export function needsSwitches(problem: BatteryProblem): boolean {
  return problem.slots.some((slot) => {
    const pieces = cutIntoPieces(problem, slot);
    return (
      needsOnSwitch(problem, pieces) ||
      needsReserveSwitch(problem, pieces) ||
      isOutOfOrder(pieces.charge) ||
      isOutOfOrder(pieces.discharge)
    );
  });
}

export function solveLinear(
  problem: BatteryProblem,
  highs: ProgramSolver,
  search?: BranchAndBound,
): { steps: ScheduleStep[]; finished: boolean } {
  const { capacity, level, reserve, energyScale, priceScale } = problem;
  const program = new LinearProgram();
  const costs: Term[] = [];
  const tieBreaks: Term[] = [];
  const amounts: Term[][] = [];
  // Columns are in units of the energy scale, and a level is counted from the present one.
  const gain = (to: number): number => (to - level) / energyScale;
  let before: Term[] = [];
  for (const [at, slot] of problem.slots.entries()) {
    const pieces = cutIntoPieces(problem, slot);
    const addColumn = ({ size, rate }: Piece): number => {
      const column = program.column(0, size / energyScale);
      costs.push([column, rate / priceScale]);
      tieBreaks.push([column, tieBreakWeight(problem, at)]);
      return column;
    };
    const charge = pieces.charge.map(addColumn);
    const discharge = pieces.discharge.map(addColumn);
    const stored = [
      ...toTerms(charge, problem.chargeEfficiency),
      ...toTerms(discharge, -1 / problem.dischargeEfficiency),
    ];
    const lowest = Math.max(slot.floor, Math.min(reserve, level));
    const gained = program.sum([...before, ...stored], gain(lowest), gain(capacity));
    if (search) {
      addSwitches(program, problem, pieces, { charge, discharge, gained }, search.start[at]!);
    }
    amounts.push([...toTerms(charge, 1), ...toTerms(discharge, -1)]);
    before = [[gained, 1]];
  }
  program.objectives.push([...costs, [before[0]![0], -problem.endValue / priceScale]], tieBreaks);

  let finished = true;
  const onReached = (): void => {
    finished = false;
  };
  if (search) program.timeLimit = { seconds: search.seconds, onReached };
  const values = highs(program);
  return { steps: play(problem, (at) => sumTerms(amounts[at]!, values) * energyScale), finished };
}

function cutIntoPieces({ buyFee, wearCost }: BatteryProblem, slot: Slot): Pieces {
  const buy = slot.price + buyFee;
  const sell = slot.sellPrice ?? slot.price;
  const cut = (limit: number, onSite: number, first: number, second: number): Piece[] => {
    const size = first === second ? 0 : clamp(onSite, 0, limit);
    return [
      { size, rate: first },
      { size: limit - size, rate: second },
    ].filter((piece) => piece.size > 0);
  };
  return {
    charge: cut(slot.maxCharge, -slot.load, sell, buy),
    discharge: cut(slot.maxDischarge, slot.load, wearCost - buy, wearCost - sell),
  };
}

/** Selling pays more than buying costs, so the second piece would fill before the first. */
function isOutOfOrder([first, second]: Piece[]): boolean {
  return second !== undefined && second.rate < first!.rate;
}

/**
 * Whether the slot needs a switch for "is charging". It does if there is a minimum charge, or if it
 * would pay to charge and discharge at once.
 */
function needsOnSwitch(problem: BatteryProblem, { charge, discharge }: Pieces): boolean {
  const roundTrip = problem.chargeEfficiency * problem.dischargeEfficiency;
  return charge.some(
    (into) =>
      problem.minCharge > 0 || discharge.some((out) => into.rate + roundTrip * out.rate < 0),
  );
}

/**
 * A battery that starts under its reserve may stay there, but no discharge may end under the
 * reserve. A simple bound on the level cannot express that.
 */
function needsReserveSwitch({ level, reserve }: BatteryProblem, { discharge }: Pieces): boolean {
  return level < reserve && discharge.length > 0;
}

/**
 * Adds the switches that one slot needs, with their rows. `start` gives their warm-start values.
 */
function addSwitches(
  program: LinearProgram,
  problem: BatteryProblem,
  pieces: Pieces,
  { charge, discharge, gained }: { charge: number[]; discharge: number[]; gained: number },
  start: ScheduleStep,
): void {
  const { capacity, level, minCharge, reserve, energyScale } = problem;
  const addSwitch = (isOn: boolean): number => program.integer(1, Number(isOn));
  const size = (column: number): number => program.columns[column]!.upper;
  const onlyIf = (on: number, columns: number[]): void => {
    for (const column of columns) program.atMost(0, [column, 1], [on, -size(column)]);
  };
  const reachesIf = (on: number, target: number): void => {
    const { lower } = program.columns[gained]!;
    program.atMost(-lower, [gained, -1], [on, (target - level) / energyScale - lower]);
  };
  const fillInOrder = ([first, second]: number[], moved: number): void => {
    const firstIsFull = addSwitch(moved / energyScale > size(first!));
    onlyIf(firstIsFull, [second!]);
    program.atMost(0, [first!, -1], [firstIsFull, size(first!)]);
  };

  if (isOutOfOrder(pieces.charge)) fillInOrder(charge, start.amount);
  if (isOutOfOrder(pieces.discharge)) fillInOrder(discharge, -start.amount);
  if (needsReserveSwitch(problem, pieces)) {
    const discharges = addSwitch(start.amount < 0);
    onlyIf(discharges, discharge);
    reachesIf(discharges, reserve);
  }
  if (!needsOnSwitch(problem, pieces)) return;
  const charges = addSwitch(start.amount > 0);
  onlyIf(charges, charge);
  for (const column of discharge) {
    program.atMost(size(column), [column, 1], [charges, size(column)]);
  }
  if (minCharge === 0) return;
  // A charge may be under the minimum only if it fills the battery:
  //   charge ≥ minCharge × (charges − fills)
  const fills = addSwitch(
    start.amount > 0 && start.level > capacity - ENERGY_TOLERANCE * energyScale,
  );
  const least = minCharge / energyScale;
  program.atMost(0, ...toTerms(charge, -1), [charges, least], [fills, -least]);
  reachesIf(fills, capacity);
}

function toTerms(columns: number[], coefficient: number): Term[] {
  return columns.map((column) => [column, coefficient]);
}
