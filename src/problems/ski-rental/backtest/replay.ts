/** Replays a history of rentals. Each is decided from what was known of its group when it began. */
import type { SkiRentalPolicyRequest } from '../../../../schemas/index.js';
import { figure } from '../../../answers/wording.js';
import type { NotedResults, Observed } from '../../../backtest/backtest.js';
import { compareRules } from '../../../backtest/compare.js';
import { Counts, type IntervalSettings } from '../../../backtest/intervals.js';
import { sum } from '../../../core/numbers.js';
import type { ProgramSolver } from '../../../core/optimise/linear-program.js';
import { wholeDay } from '../../../core/prediction/scales.js';
import { fieldProblem } from '../../../errors.js';
import { limits } from '../../../limits.js';
import { rowError } from '../../../table/file-error.js';
import type { Observation } from '../../../table/table.js';
import type { Progress } from '../../../terminal.js';
import { costModel } from '../maths/prices/costs.js';
import { Calendar, type DatedRental, remembered } from './past-rentals.js';
import { hindsightBill, Policies, type RentalTerms } from './policies.js';
import { type RentalCase, rentalRules } from './rules.js';

export interface RentalSettings extends IntervalSettings {
  /** The file's units in one billing day. */
  period: number;
  /** The number of free periods at the start. A rental that ends within them is left out. */
  freePeriods?: number;
  learner: boolean;
}

const NO_CALENDAR =
  'Each rental was taken to end before the next began, which flatters whento if they overlap. To replay by the calendar, give --start and --end, or starts and lengths whose header names their unit.';

export class RentalReplay {
  private readonly policies: Policies;
  /** The milliseconds in a billing day, where the file tells when each rental began and ended. */
  private readonly dayMs?: number;
  /**
   * How many billing days the history should span, so that it includes rentals that ran past the
   * break-even.
   */
  private readonly reach: number;

  constructor(
    private readonly read: Observed,
    terms: RentalTerms,
    private readonly settings: RentalSettings,
    highs: ProgramSolver,
  ) {
    this.policies = new Policies(terms, highs);
    const { prices, goal, maxDrawRatio } = this.policies.blind;
    const isPlain = prices.model === 'plain';
    const hasOtherCaps = goal.caps.shortfall < Infinity || maxDrawRatio < Infinity;
    if (settings.learner && (!isPlain || goal.objective !== 'ratio' || hasOtherCaps)) {
      throw fieldProblem(
        '/maxRobustness',
        'A learner takes one rent, one price and --max-robustness only. Leave out --learner.',
      );
    }
    const hasAbandoned = read.observations.some(({ status }) => status === 'abandoned');
    if (hasAbandoned && (!isPlain || terms.objective === 'ratio')) {
      throw fieldProblem(
        '/abandoned',
        '--abandoned needs one rent and one price, and the shortfall objective.',
      );
    }
    if (read.unitMs && !read.file.orderedByEnd) this.dayMs = settings.period * read.unitMs;
    const breakEven = costModel(prices).breakEvenDays.findLast(Number.isFinite) ?? 0;
    this.reach = this.dayMs ? 2 * breakEven : 0;
  }

  results(isGrouped: boolean, onProgress: Progress): NotedResults {
    const { observations, file } = this.read;
    // This comes first, so that its lists are freed before the rules' tallies fill.
    const fixed = this.bestFixedDayTotal();
    const counts = new Counts();
    const rules = rentalRules(this.policies.blind.prices, this.settings.learner);
    const cases = this.cases(counts, isGrouped);
    const results = compareRules(
      { own: 'history', rules, cases, count: observations.length },
      onProgress,
    );

    const notes = [
      !this.dayMs && NO_CALENDAR,
      file.stillOpen > 0 && 'Every rule pays for an open rental only as far as the file goes.',
    ].filter((note) => note !== false);
    const details = [
      counts.coverageNote(`${results.cases} rentals`, this.settings.confidence),
      fixed !== null &&
        `With one buy day${isGrouped ? ' for each group' : ''}, chosen in hindsight, the total is ${figure(fixed)}.`,
      counts.abandoned > 0 &&
        `${counts.abandoned} were abandoned. Those have no ratio, and count only in money.`,
    ].filter((note) => note !== false);
    return Object.assign(results, counts, { bestFixedDayTotal: fixed, notes, details });
  }

  /** For each group, the body that gives the `history` rule's decision for its next rental. */
  requests(): Record<string, SkiRentalPolicyRequest> {
    const groups = this.byGroup(0, (rental) => rental);
    if (groups.size === 0) {
      throw fieldProblem('/freePeriods', 'No rental has a billing day. Check --free-periods.');
    }
    const requests = Array.from(groups, ([group, rentals]) => {
      const request = this.policies.requestFor(remembered(rentals, this.reach));
      // Throws if the service would reject this request.
      this.policies.read(request);
      return [group, request] as const;
    });
    return Object.fromEntries(requests);
  }

  *cases(counts: Counts, isGrouped = false): Generator<RentalCase> {
    const { policies } = this;
    const { confidence, ownForecasts } = this.settings;
    const calendar = new Calendar(policies, confidence, this.reach);
    const bound = (value: number | null): number | null =>
      value === null ? null : this.inDays(value);
    for (const [{ group, lower = null, upper = null, start }, rental, at] of this.rentals(0)) {
      const past = calendar.begin(rental);
      if (at < this.read.firstScored) continue;
      const plan = ownForecasts
        ? policies.fromInterval({ lower: bound(lower), upper: bound(upper), confidence })
        : past.lengths.fitted;
      yield {
        rental,
        plan,
        history: past.rentals.fitted,
        best: hindsightBill(policies.blind, rental.days),
        time: this.read.file.hasDates ? start : undefined,
        group: isGrouped ? group : undefined,
      };
      const { days, status } = rental;
      const { span } = plan.task.forecast;
      if (status === 'abandoned') counts.abandoned++;
      if (status === 'ended' && plan.hasInterval) {
        counts.addInterval(days >= span.lower && days <= span.upper);
      }
    }
  }

  private bestFixedDayTotal(): number | null {
    if (this.policies.blind.prices.tiers.length > 1) return null;
    const groups = this.byGroup(this.read.firstScored, ({ days }) => days);
    return sum(Array.from(groups.values(), (lengths) => this.policies.bestFixedDayTotal(lengths)));
  }

  /**
   * Yields the rentals in billing days, which start after any free periods. If the file has no
   * dates, each rental is taken to end as the next begins.
   */
  private *rentals(first: number): Generator<[Observation, DatedRental, number]> {
    const { dayMs, read } = this;
    const { freePeriods = 0 } = this.settings;
    const dayOf = (instant = 0): number => (instant - read.observations[0]!.start!) / dayMs!;
    for (let at = first; at < read.observations.length; at++) {
      const observation = read.observations[at]!;
      const { row, value, group, status = 'ended' } = observation;
      if (value < 0) throw rowError(row, `a duration cannot be negative, and this is ${value}.`);
      const billed = this.inDays(value);
      if (freePeriods > 0 && billed <= 1e-9 && status !== 'abandoned') continue;
      const days = status === 'abandoned' ? Infinity : wholeDay(Math.min(billed, limits.magnitude));
      const start = dayMs ? dayOf(observation.start) + freePeriods : at;
      const end = dayMs ? dayOf(observation.end) : at + 1;
      yield [observation, { days, status, group, start, end }, at];
    }
  }

  private byGroup<Item>(first: number, pick: (rental: DatedRental) => Item): Map<string, Item[]> {
    const groups = new Map<string, Item[]>();
    for (const [{ group }, rental] of this.rentals(first)) {
      if (!groups.has(group)) groups.set(group, []);
      groups.get(group)!.push(pick(rental));
    }
    return groups;
  }

  private inDays(value: number): number {
    return value / this.settings.period - (this.settings.freePeriods ?? 0);
  }
}
