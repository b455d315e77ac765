/** Replays a history of rentals. Each is decided from what was known of its group when it began. */
import type { SkiRentalOutcome } from '../../../../schemas/index.js';
import { figure } from '../../../answers/wording.js';
import type { NotedResults, Observed } from '../../../backtest/backtest.js';
import { compareRules } from '../../../backtest/compare.js';
import { Counts, type IntervalSettings } from '../../../backtest/intervals.js';
import { sum } from '../../../core/numbers.js';
import type { ProgramSolver } from '../../../core/optimise/linear-program.js';
import type { MadePrediction } from '../../../core/prediction/intervals.js';
import { wholeDay } from '../../../core/prediction/scales.js';
import { fieldProblem } from '../../../errors.js';
import { limits } from '../../../limits.js';
import { rowError } from '../../../table/file-error.js';
import type { Observation } from '../../../table/table.js';
import type { Progress } from '../../../terminal.js';
import { historyRequest, reachOf, type RentalTerms } from '../history/past.js';
import { Calendar, type DatedRental, rememberedByStart } from './past-rentals.js';
import { hindsightBill, Policies } from './policies.js';
import { type RentalCase, rentalRules } from './rules.js';

export interface RentalSettings extends IntervalSettings {
  /** The file's units in one billing day. */
  period: number;
  /** The number of free periods at the start. A rental that ends within them is left out. */
  freePeriods?: number;
  learner: boolean;
  body?: 'learner' | 'outcomes';
}

const NO_CALENDAR =
  'Each rental was taken to end before the next began, which flatters whento if they overlap. To replay by the calendar, give --start and --end, or starts and lengths whose header names their unit.';

export class RentalReplay {
  private readonly policies: Policies;
  /** The milliseconds in a billing day, where the file tells when each rental began and ended. */
  private readonly dayMs?: number;
  private readonly reach: number;

  constructor(
    private readonly read: Observed,
    terms: RentalTerms,
    private readonly settings: RentalSettings,
    highs: ProgramSolver,
  ) {
    this.policies = new Policies(terms, highs);
    const { prices } = this.policies.blind;
    const isPlain = prices.model === 'plain';
    const hasAbandoned = read.observations.some(({ status }) => status === 'abandoned');
    const { tiers, abandonChance, algorithm = 'randomized' } = terms;
    const isLearnable = !hasAbandoned && !tiers && !abandonChance && algorithm === 'randomized';
    if ((settings.learner || settings.body) && !isLearnable) {
      throw fieldProblem(
        settings.learner ? '/learner' : '/body',
        'A learner takes no tiers, no abandoned cases and no other algorithm. Leave those out, or the learner.',
      );
    }
    if (hasAbandoned && (!isPlain || terms.objective === 'ratio')) {
      throw fieldProblem(
        '/abandoned',
        '--abandoned needs one rent and one price, and the shortfall objective.',
      );
    }
    if (read.unitMs && !read.file.orderedByEnd) this.dayMs = settings.period * read.unitMs;
    this.reach = this.dayMs ? reachOf(prices) : 0;
  }

  results(isGrouped: boolean, onProgress: Progress): NotedResults {
    const { observations, file } = this.read;
    // This comes first, so that its lists are freed before the rules' tallies fill.
    const fixed = this.bestFixedDayTotal();
    const counts = new Counts();
    const rules = rentalRules(this.policies, this.settings.learner);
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

  /** For each group, the body that gives the `history` rule's decision, or the one that `body` names. */
  requests(): Record<string, object> {
    const groups = this.byGroup(0, (rental, observation) => ({ ...rental, observation }));
    if (groups.size === 0) {
      throw fieldProblem('/freePeriods', 'No rental has a billing day. Check --free-periods.');
    }
    const requests = Array.from(groups, ([group, rentals]) => {
      return [group, this.requestFrom(rememberedByStart(rentals, this.reach))] as const;
    });
    return Object.fromEntries(requests);
  }

  private requestFrom(rentals: (DatedRental & { observation: Observation })[]): object {
    const { policies, dayMs, settings } = this;
    if (settings.body === 'learner') {
      const { solver: _solver, algorithm: _algorithm, ...terms } = policies.terms;
      return { ...terms, periodSeconds: dayMs && dayMs / 1000 };
    }
    if (settings.body === 'outcomes') {
      const outcomes = rentals
        .slice(-limits.outcomesPerBatch)
        .map(({ days, status, observation }): SkiRentalOutcome => ({
          id: `row-${observation.row}`,
          days,
          ...(status === 'open' && { stillOpen: true }),
          ...(settings.ownForecasts && { prediction: this.ownForecast(observation) }),
        }));
      return { outcomes };
    }
    const request = historyRequest(policies.terms, rentals);
    // Throws if the service would reject this request.
    policies.read(request);
    return request;
  }

  private ownForecast({ lower = null, upper = null }: Observation): MadePrediction['prediction'] {
    const bound = (value: number | null): number | null =>
      value === null ? null : this.inDays(value);
    return { lower: bound(lower), upper: bound(upper), confidence: this.settings.confidence };
  }

  *cases(counts: Counts, isGrouped = false): Generator<RentalCase> {
    const { policies } = this;
    const { confidence, ownForecasts } = this.settings;
    const calendar = new Calendar(policies, confidence, this.reach);
    for (const [observation, rental, at] of this.rentals(0)) {
      const { group, start } = observation;
      const past = calendar.begin(rental);
      if (at < this.read.firstScored) continue;
      const plan = ownForecasts
        ? policies.fromInterval(this.ownForecast(observation))
        : past.lengths.fitted;
      yield {
        rental,
        plan,
        advisers: past.rentals.fitted,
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

  private byGroup<Item>(
    first: number,
    pick: (rental: DatedRental, observation: Observation) => Item,
  ): Map<string, Item[]> {
    const groups = new Map<string, Item[]>();
    for (const [observation, rental] of this.rentals(first)) {
      const { group } = rental;
      if (!groups.has(group)) groups.set(group, []);
      groups.get(group)!.push(pick(rental, observation));
    }
    return groups;
  }

  private inDays(value: number): number {
    return value / this.settings.period - (this.settings.freePeriods ?? 0);
  }
}
