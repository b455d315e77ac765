/** Bills every rule and hindsight from each review to the next, and compares them. */
import { count } from '../../../answers/wording.js';
import type { NotedResults } from '../../../backtest/backtest.js';
import { type Case, compareRules, type Score } from '../../../backtest/compare.js';
import { sum } from '../../../core/numbers.js';
import type { ProgramSolver } from '../../../core/optimise/linear-program.js';
import { fieldProblem } from '../../../errors.js';
import { sentences } from '../../../table/remarks.js';
import type { Progress } from '../../../terminal.js';
import { planInHindsight } from './hindsight.js';
import { billPlan, listReviews, makePlan, type PurchasePlan, type ReplayTerms } from './replay.js';
import { listRules } from './rules.js';
import { describeTerms } from './terms.js';
import { adviseToday, type Fleet, type Today } from './today.js';

export interface FleetTrial extends Fleet {
  starts?: number[];
  isGrouped: boolean;
  /** The first period to score. */
  first: number;
  review: number;
}

export interface FleetResults extends NotedResults {
  hindsightExact: boolean;
  today: Today[];
}

/** The periods from one review to the next, with each rule's score. */
interface Review extends Case {
  review: number;
  scores: Score[];
}

export function scoreRules(
  trial: FleetTrial,
  highs: ProgramSolver,
  onProgress: Progress,
): FleetResults {
  const { groups, isGrouped, starts, first } = trial;
  const rules = listRules(groups[0]!.terms);
  const cases: Review[] = [];
  let hindsightExact = true;
  for (const [done, { name, used: usage, forecast, ...group }] of groups.entries()) {
    onProgress('Replaying', done / groups.length);
    // The caller's expiries and changes lie after the end of the file.
    const terms = { ...group.terms, expiring: [], changes: [], review: trial.review };
    const ownRules = listRules(terms, forecast);
    if (ownRules.map((rule) => rule.name).join() !== rules.map((rule) => rule.name).join()) {
      throw fieldProblem(
        '/priceList',
        'Give every group the same names of offers, in the same order.',
      );
    }
    const scored = usage.subarray(first);
    if (scored.length === 0) continue;
    const plans = ownRules.map(({ buyer }) => makePlan(usage, first, terms, buyer));
    const hindsight = planInHindsight(scored, terms, plans, highs);
    hindsightExact &&= hindsight.exact;
    const scores = plans.map((plan) => scoreByReview(scored, plan, terms));
    scoreByReview(scored, hindsight.plan, terms).forEach(({ cost: best }, review) => {
      const time = starts?.[first + review * terms.review];
      const group = isGrouped ? name : undefined;
      cases.push({ review, time, group, best, scores: scores.map((each) => each[review]!) });
    });
  }
  if (cases.length === 0) {
    throw fieldProblem(
      '/recent',
      `Nothing is left to score, since the first ${count(first)} periods are only history. ` +
        'Send a longer file or a lower --recent, or ask for the request alone with --request.',
    );
  }
  cases.sort((a, b) => a.review - b.review);

  const playing = rules.map((rule, at) => ({
    ...rule,
    play: ({ scores }: Review): Score => scores[at]!,
  }));
  const results = compareRules(
    { own: 'history', usual: ['always-rent'], rules: playing, cases, count: cases.length },
    onProgress,
  );
  const { today, lead, comparison } = adviseToday(trial, results);
  const allTerms = groups.map(({ terms }) => terms);
  const notes = sentences([
    describeTerms(allTerms, trial.periodMs),
    allTerms.some(({ expiring, changes }) => expiring.length + changes.length > 0) &&
      "--expiring and --changes count from the end of the file, so they shape today's purchase and not the replay.",
    `Each case runs from one review to the next, ${count(trial.review)} periods later. ` +
      'Every rule pays for a unit only as far as the file goes, so a later fall in demand is not counted.',
    !hindsightExact &&
      'Hindsight is the cheapest plan that was found: with rates and units that expire, this file is too large to prove it best.',
  ]);
  const findings = sentences([...results.findings, comparison]);
  return { lead, ...results, today, hindsightExact, notes, findings, details: [] };
}

function scoreByReview(usage: Float64Array, plan: PurchasePlan, terms: ReplayTerms): Score[] {
  const bills = billPlan(usage, plan, terms);
  const scores = listReviews(usage.length, terms).map((start) => ({
    cost: sum(bills.subarray(start, start + terms.review)),
    bought: 0,
  }));
  for (const { after, offer, units } of plan) {
    scores[after / terms.review]!.bought += units * offer.unitCost;
  }
  return scores;
}
