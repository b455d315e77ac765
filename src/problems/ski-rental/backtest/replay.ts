/** Replays a history of rentals. Each is decided from what was known of its group when it began. */
import { figure } from '../../../answers/wording.js';
import type { Advice, NotedResults } from '../../../backtest/backtest.js';
import { compareRules, type Results } from '../../../backtest/compare.js';
import { Counts, type IntervalSettings } from '../../../backtest/intervals.js';
import { sum } from '../../../core/numbers.js';
import type { MadePrediction } from '../../../core/prediction/intervals.js';
import { wholeDay } from '../../../core/prediction/scales.js';
import { fieldProblem } from '../../../errors.js';
import { limits } from '../../../limits.js';
import { rowError } from '../../../table/file-error.js';
import type { Observation } from '../../../table/history.js';
import type { Rentals } from '../../../table/rentals/rentals.js';
import type { Progress } from '../../../terminal.js';
import { LONGEST_MEMORY, reachOf } from '../history/past.js';
import { Calendar, type DatedRental, rememberedByStart } from './past-rentals.js';
import { hindsightBill, type Policies } from './policies.js';
import { requestBody } from './requests.js';
import { type RentalCase, rentalRules } from './rules.js';
import { adviseToday } from './today.js';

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
  /** The milliseconds in a billing day, where the file tells when each rental began and ended. */
  private readonly dayMs?: number;
  /** The index of the first rental that is scored. */
  private readonly firstScored: number;

  /** Rentals that begin before the instant `from` are only history. */
  constructor(
    private readonly read: Rentals,
    private readonly policies: Map<string, Policies>,
    private readonly settings: RentalSettings,
    from: number,
  ) {
    const hasAbandoned = read.observations.some(({ status }) => status === 'abandoned');
    for (const each of policies.values()) assertSupported(each, settings, hasAbandoned);
    if (read.unitMs && !read.isOrderedByEnd) this.dayMs = settings.period * read.unitMs;
    this.firstScored = Math.max(
      0,
      read.observations.findIndex(({ start }) => start! >= from),
    );
  }

  results(isGrouped: boolean, onProgress: Progress): NotedResults {
    const { observations } = this.read;
    // This comes first, so that its lists are freed before the rules' tallies fill.
    const fixed = this.bestFixedDayTotal();
    const counts = new Counts();
    const arePlain = [...this.policies.values()].every(
      ({ blind }) => blind.prices.model === 'plain',
    );
    const rules = rentalRules(arePlain, this.settings.learner);
    const cases = this.cases(counts, isGrouped);
    const results = compareRules(
      { own: 'history', rules, cases, count: observations.length },
      onProgress,
    );

    const notes = [
      !this.dayMs && NO_CALENDAR,
      "Each purchase serves only its own rental. If it would serve later ones too, use the fleet's backtest.",
      observations.some(({ status }) => status === 'open') &&
        'Every rule pays for an open rental only as far as the file goes.',
    ].filter((note) => note !== false);
    const details = [
      counts.coverageNote(`${results.cases} rentals`, this.settings.confidence),
      fixed !== null &&
        `With one buy day${isGrouped ? ' for each group' : ''}, chosen in hindsight, the total is ${figure(fixed)}.`,
      counts.abandoned > 0 &&
        `${counts.abandoned} were abandoned. Those have no ratio, and count only in money.`,
    ].filter((note) => note !== false);
    const today = results.groups && this.advise(results.groups);
    return Object.assign(results, counts, { bestFixedDayTotal: fixed, notes, details, today });
  }

  private advise(groups: NonNullable<Results['groups']>): Advice[] {
    const rentalsOf = this.byGroup(0, (rental) => rental);
    return groups.map(({ name, verdict }) => {
      const policies = this.policies.get(name)!;
      const all = rentalsOf.get(name)!;
      const history = rememberedByStart(all, this.reachOf(policies));
      return { group: name, ...adviseToday(policies, verdict, history, all) };
    });
  }

  private readonly reachOf = ({ blind }: Policies): number =>
    this.dayMs ? reachOf(blind.prices) : 0;

  /** For each group, the body that gives the `history` rule's decision, or the one that `body` names. */
  requests(): Record<string, object> {
    const groups = this.byGroup(
      0,
      (rental, observation) => ({ ...rental, observation }),
      LONGEST_MEMORY,
    );
    if (groups.size === 0) {
      throw fieldProblem('/freePeriods', 'No rental has a billing day. Check --free-periods.');
    }
    const { body, ownForecasts } = this.settings;
    const forecastOf = ownForecasts ? this.ownForecast.bind(this) : undefined;
    const how = { body, dayMs: this.dayMs, forecastOf };
    const requests = Array.from(groups, ([group, rentals]) => {
      const policies = this.policies.get(group)!;
      const remembered = rememberedByStart(rentals, this.reachOf(policies));
      return [group, requestBody(policies, remembered, how)] as const;
    });
    return Object.fromEntries(requests);
  }

  private ownForecast({ lower = null, upper = null }: Observation): MadePrediction['prediction'] {
    const bound = (value: number | null): number | null =>
      value === null ? null : this.inDays(value);
    return { lower: bound(lower), upper: bound(upper), confidence: this.settings.confidence };
  }

  *cases(counts: Counts, isGrouped = false): Generator<RentalCase> {
    const { confidence, ownForecasts } = this.settings;
    const calendar = new Calendar(this.policies, confidence, this.reachOf);
    for (const [observation, rental, at] of this.rentals(0)) {
      const { group, start } = observation;
      const policies = this.policies.get(group)!;
      const past = calendar.begin(rental);
      if (at < this.firstScored) continue;
      const plan = ownForecasts
        ? policies.fromInterval(this.ownForecast(observation))
        : past.lengths.fitted;
      yield {
        rental,
        policies,
        plan,
        advisers: past.rentals.fitted,
        best: hindsightBill(policies.blind, rental.days),
        time: this.read.hasDates ? start : undefined,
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
    if ([...this.policies.values()].some(({ blind }) => blind.prices.tiers.length > 1)) return null;
    const groups = this.byGroup(this.firstScored, ({ days }) => days);
    return sum(
      Array.from(groups, ([group, lengths]) =>
        this.policies.get(group)!.bestFixedDayTotal(lengths),
      ),
    );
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

  /** Each group has at least its latest `needed` items. Older ones may be dropped to save memory. */
  private byGroup<Item>(
    first: number,
    pick: (rental: DatedRental, observation: Observation) => Item,
    needed = Infinity,
  ): Map<string, Item[]> {
    const groups = new Map<string, Item[]>();
    for (const [observation, rental] of this.rentals(first)) {
      const { group } = rental;
      if (!groups.has(group)) groups.set(group, []);
      const items = groups.get(group)!;
      if (items.length >= 2 * needed) items.splice(0, needed);
      items.push(pick(rental, observation));
    }
    return groups;
  }

  private inDays(value: number): number {
    return value / this.settings.period - (this.settings.freePeriods ?? 0);
  }
}

function assertSupported(
  { terms, blind }: Policies,
  { learner, body }: RentalSettings,
  hasAbandoned: boolean,
): void {
  const { tiers, abandonChance, algorithm = 'randomized' } = terms;
  const isLearnable = !hasAbandoned && !tiers && !abandonChance && algorithm === 'randomized';
  if ((learner || body) && !isLearnable) {
    throw fieldProblem(
      learner ? '/learner' : '/body',
      'A learner takes no tiers, no abandoned cases and no other algorithm. Leave those out, or the learner.',
    );
  }
  if (hasAbandoned && (blind.prices.model !== 'plain' || terms.objective === 'ratio')) {
    throw fieldProblem(
      '/abandoned',
      '--abandoned needs one rent and one price, and the shortfall objective.',
    );
  }
}
