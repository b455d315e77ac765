/** Solves a `LinearProgram` with HiGHS. Synchronous, so the service calls it only in worker threads. */
import highsModule from 'highs';
import type { Highs, IndexSelection, InterruptCallbackEvent, Model } from 'highs';
import type { LinearProgram, ProgramSolver, Row, Term } from '../core/optimise/linear-program.js';
import { Problem } from '../errors.js';

/** Unscaled, the duals of a ratio are near 1 / breakEven², which is below HiGHS's dual tolerance. */
const OBJECTIVE_SCALE = 1e4;
const ZERO_DUAL = 1e-7;
const MAX_ROUNDS = 100;
const DEVEX = 1;
/** The package refuses an option that is infinite. */
const NO_LIMIT = Number.MAX_VALUE;

const OPTIONS = {
  output_flag: false,
  solver: 'simplex',
  primal_feasibility_tolerance: 2e-10,
  dual_feasibility_tolerance: 1e-8,
  // Smaller coefficients are dropped silently, and the default is 1e-9.
  small_matrix_value: 1e-12,
};

/** In branch and bound, an objective weighs this much against the one whose ties it breaks. */
const TIE_WEIGHT = 1e-6;
/** HiGHS's own default for the gap at which branch and bound ends, before the objective is scaled. */
const DEFAULT_GAP = 1e-10;

const BRANCHING_OPTIONS = {
  // HiGHS documents that `simplex` ignores integrality.
  solver: 'choose',
  mip_rel_gap: 0,
  mip_feasibility_tolerance: 1e-9,
  // These look for a first solution or prepare a long search. Ours are short, and have a start.
  mip_heuristic_run_feasibility_jump: false,
  mip_detect_symmetry: false,
};

/** These heuristics run searches of their own, whose work the checkpoints do not count. */
const COUNTED_OPTIONS = {
  mip_heuristic_run_rins: false,
  mip_heuristic_run_rens: false,
  mip_heuristic_run_root_reduced_cost: false,
};

export async function loadHighs(): Promise<ProgramSolver> {
  // The package's types describe its CommonJS build, where the loader is one level down.
  const highs = await (highsModule as unknown as () => Promise<Highs>)();
  return (program) => {
    try {
      return highs.withModel((model) => solve(highs, model, program));
    } catch (error) {
      // HiGHS refuses a program whose numbers are too far apart.
      const isRefusal = error instanceof Error && error.name === 'HighsError';
      throw isRefusal ? new Problem('solver_failed', error.message) : error;
    }
  };
}

function solve(highs: Highs, model: Model, program: LinearProgram): Float64Array {
  const { columns, objectives } = program;
  const optimise = (objective: Term[], known?: Float64Array): Float64Array | undefined => {
    setObjective(model, [objective], columns.length);
    for (let round = 1; reachesOptimum(highs, model); round++) {
      const values = model.getSolution().colValue;
      const isNew = values.some((value, at) => value !== known?.[at]);
      const missing = isNew && round < MAX_ROUNDS ? program.missingRows(values) : [];
      if (missing.length === 0) return values;
      addRows(model, missing, columns.length);
    }
    return undefined;
  };
  model.options.set(OPTIONS);
  model.addVars(
    columns.map(({ lower }) => lower),
    columns.map(({ upper }) => upper),
  );
  addRows(model, program.rows, columns.length);
  if (program.integerColumns.length > 0) fixIntegerColumns(highs, model, program);
  else if (program.sums.length > 0) startFromSums(highs, model, program);

  let values = optimise(objectives[0]!);
  if (!values) {
    throw new Problem('solver_failed', `HiGHS stopped with status ${model.getModelStatus()}.`);
  }
  for (const objective of objectives.slice(1)) {
    keepToOptimalFace(model);
    const better = optimise(objective, values);
    // A face that is a single point may look empty within tolerances. Then there is no tie to break.
    if (!better) break;
    values = better;
  }
  return values;
}

/**
 * Finds the best values of the integer columns by branch and bound, and fixes them, which leaves a
 * linear program. There are no duals here to hold an optimal face, so the objectives are blended.
 */
function fixIntegerColumns(highs: Highs, model: Model, program: LinearProgram): void {
  const { integerColumns, columns, objectives, searchLimit } = program;
  const { seconds = NO_LIMIT, checkpoints = Infinity, tolerance = DEFAULT_GAP } = searchLimit ?? {};
  const { callbackType, modelStatus, solutionStatus, variableType } = highs.constants;
  const indices = Int32Array.from(integerColumns, ({ column }) => column);
  let values = Float64Array.from(integerColumns, ({ start }) => start);
  setObjective(model, objectives, columns.length);
  model.changeColsIntegrality(
    { kind: 'set', indices },
    indices.map(() => variableType.integer),
  );
  model.options.set({
    ...BRANCHING_OPTIONS,
    ...(checkpoints < Infinity && COUNTED_OPTIONS),
    time_limit: seconds,
    mip_abs_gap: tolerance * OBJECTIVE_SCALE,
  });
  model.setSolution({ indices, values });
  let checkpointsLeft = checkpoints;
  const stopAtLimit = (event: InterruptCallbackEvent): undefined => {
    if (checkpointsLeft-- <= 0) event.interrupt();
  };
  model.run({ [callbackType.mipInterrupt]: stopAtLimit });
  if (model.getModelStatus() !== modelStatus.optimal) searchLimit?.onReached(remainingGap(model));
  if (model.info.get('primal_solution_status') === solutionStatus.feasible) {
    const { colValue } = model.getSolution();
    values = Float64Array.from(indices, (column) => Math.round(colValue[column]!));
  }
  model.clearIntegrality();
  model.changeColsBounds({ kind: 'set', indices }, values, values);
  model.options.set({ solver: OPTIONS.solver, time_limit: NO_LIMIT });
}

function remainingGap({ info }: Model): number {
  const gap = Number(info.get('objective_function_value')) - Number(info.get('mip_dual_bound'));
  return gap >= 0 ? gap / OBJECTIVE_SCALE : Infinity;
}

/** With the sums already in the basis, the simplex method takes about one step for each day or price. */
function startFromSums(highs: Highs, model: Model, { columns, rows, sums }: LinearProgram): void {
  const { basic, lower } = highs.constants.basisStatus;
  const colStatus = new Int32Array(columns.length).fill(lower);
  const rowStatus = new Int32Array(rows.length).fill(basic);
  for (const { column, row } of sums) {
    colStatus[column] = basic;
    rowStatus[row] = lower;
  }
  model.setBasis({ colStatus, rowStatus });
  // The default rule for choosing a step would first spend a solve on every row of this basis.
  model.options.set({ simplex_dual_edge_weight_strategy: DEVEX });
}

/** A warm start or presolve now and then loses an ill-conditioned model, so it tries again without. */
function reachesOptimum(highs: Highs, model: Model): boolean {
  const succeeds = (): boolean => {
    model.raw.run();
    return model.getModelStatus() === highs.constants.modelStatus.optimal;
  };
  const succeedsAfresh = (presolve: string): boolean => {
    model.clearSolver();
    model.options.set({ presolve });
    return succeeds();
  };
  return succeeds() || succeedsAfresh('off') || succeedsAfresh('on');
}

/**
 * By complementary slackness, the optima are the solutions in which everything with a dual stays
 * where it is. Unlike a bound on the objective, that leaves no slack to trade away.
 */
function keepToOptimalFace(model: Model): void {
  const { colValue, colDual, rowValue, rowDual } = model.getSolution();
  const held = (
    values: Float64Array,
    duals: Float64Array,
  ): [IndexSelection, Float64Array, Float64Array] => {
    const indices = Int32Array.from(duals.keys()).filter((at) => Math.abs(duals[at]!) > ZERO_DUAL);
    const fixed = new Float64Array(indices).map((at) => values[at]!);
    return [{ kind: 'set', indices }, fixed, fixed];
  };
  model.changeColsBounds(...held(colValue, colDual));
  model.changeRowsBounds(...held(rowValue, rowDual));
}

function setObjective(model: Model, objectives: readonly Term[][], columnCount: number): void {
  const costs = new Float64Array(columnCount);
  for (const [rank, terms] of objectives.entries()) {
    for (const [column, cost] of new Map(terms)) {
      costs[column]! += cost * OBJECTIVE_SCALE * TIE_WEIGHT ** rank;
    }
  }
  model.changeColsCost({ kind: 'range', from: 0, to: columnCount - 1 }, costs);
}

function addRows(model: Model, rows: readonly Row[], numCols: number): void {
  const starts = new Int32Array(rows.length + 1);
  const lower = new Float64Array(rows.length);
  const upper = new Float64Array(rows.length);
  const indices: number[] = [];
  const values: number[] = [];
  rows.forEach((row, at) => {
    for (const [column, coefficient] of row.terms) {
      indices.push(column);
      values.push(coefficient);
    }
    starts[at + 1] = indices.length;
    lower[at] = row.lower;
    upper[at] = row.upper;
  });
  const entries = { starts, indices: new Int32Array(indices), values: new Float64Array(values) };
  model.addRows({
    lower,
    upper,
    matrix: { format: 'csr', numRows: rows.length, numCols, ...entries },
  });
}
