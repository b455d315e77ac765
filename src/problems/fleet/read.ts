/** Checks a fleet request, and makes it a task. */
import type { FleetDecisionRequest, FleetOffer, Prediction } from '../../../schemas/index.js';
import { count } from '../../answers/wording.js';
import { highestOf } from '../../core/lists.js';
import { identifyForm } from '../../core/prediction/forms.js';
import { type Reading, readPrediction } from '../../core/prediction/read.js';
import type { Scale } from '../../core/prediction/scales.js';
import { fieldProblem, refuseOption, type Warning } from '../../errors.js';
import { limits } from '../../limits.js';
import { findCycles } from './maths/cycles.js';
import { Means } from './maths/means.js';
import { chooseRecent } from './maths/pattern.js';
import type { FleetTask } from './maths/task.js';
import { type Offer, type Terms, totalUnits } from './maths/terms.js';

/** A caller's running total of `owned` may have drifted by this share from the sum of its parts. */
const SUM_TOLERANCE = 1e-9;

const growthScale: Scale = {
  everything: { lower: 0, upper: Infinity },
  read({ lower, upper }) {
    // A forecast in percent, or in units of usage, would buy many times too much.
    if (lower > limits.growth || upper < 0) {
      const sent = upper < 0 ? upper : lower;
      throw fieldProblem(
        '/prediction',
        `The predicted growth of ${sent} is not from 0 to ${limits.growth}. Send a multiple of the recent usage: 1 for no change, or 0.7 for a fall of 30%.`,
      );
    }
    return { lower: Math.max(0, lower), upper };
  },
};

type SentTerms = Omit<FleetDecisionRequest, 'usage'>;

export function readFleet(request: FleetDecisionRequest): { task: FleetTask; warnings: Warning[] } {
  const terms = readTerms(request);
  const usage = new Float64Array(request.usage);
  assertUsageFits(usage, terms);
  const { forecast, warnings = [] } = readGrowth(request.prediction) ?? {};
  return { task: { ...terms, usage, forecast }, warnings };
}

export function readTerms(sent: SentTerms): Terms {
  const { rentCost, rentRates: rates = [], owned = 0, expiring = [], changes = [] } = sent;
  const { lotSize = 1, maxLoss = Infinity, recent } = sent;
  const offers = readOffers(sent);
  const expiringUnits = totalUnits(expiring);
  if (expiringUnits > owned * (1 + SUM_TOLERANCE)) {
    throw fieldProblem(
      '/expiring',
      `The units in expiring add up to ${expiringUnits}, but owned is ${owned}. Count them in owned too.`,
    );
  }
  changes.forEach(({ after }, at) => {
    if (at === 0 || after > changes[at - 1]!.after) return;
    throw fieldProblem(
      `/changes/${at}/after`,
      `changes.${at} comes after ${after} periods, which is not later than the change before it. List changes in order of time, with one for each date.`,
    );
  });
  return { rentCost, rates, offers, owned, expiring, changes, lotSize, maxLoss, recent };
}

function readOffers(sent: SentTerms): Offer[] {
  const { offers, term } = sent;
  if (!offers) {
    if (term !== undefined) return [readOffer({ ...sent, term }, null, '')];
    throw fieldProblem('/term', 'term is required. Send the periods that a unit lasts, or offers.');
  }
  const stray = (['term', 'buyCost', 'ownCost'] as const).find((name) => sent[name] !== undefined);
  if (stray) {
    throw fieldProblem(`/${stray}`, `${stray} cannot be sent with offers. Put it in each offer.`);
  }
  return offers.map((offer, at) => {
    if (offers.findIndex(({ name }) => name === offer.name) < at) {
      throw fieldProblem(
        `/offers/${at}/name`,
        `offers.${at} has the name of an earlier offer. Give each a name of its own.`,
      );
    }
    return readOffer(offer, offer.name, `/offers/${at}`);
  });
}

function readOffer(sent: Omit<FleetOffer, 'name'>, name: string | null, pointer: string): Offer {
  const { term, buyCost = 0, ownCost = 0 } = sent;
  const unitCost = buyCost + ownCost * term;
  if (unitCost < 1 / limits.magnitude) {
    throw fieldProblem(
      `${pointer}/buyCost`,
      'Owning has no price. Send a buyCost (paid once) or an ownCost (paid in each period) above 0.',
    );
  }
  return { name, term, buyCost, unitCost };
}

/** Returns undefined if there is no prediction. Growth is then learned from the usage. */
export function readGrowth(prediction: Prediction | undefined): Reading | undefined {
  const form = identifyForm(prediction);
  if (!form) return undefined;
  if (form === 'samples' || form === 'paths') {
    refuseOption(
      `prediction/${form}`,
      `A prediction of growth cannot be ${form}. Send an interval, a point and margin, intervals or quantiles, or leave it out.`,
    );
  }
  return readPrediction(prediction, growthScale);
}

export function assertUsageFits(usage: Float64Array, terms: Terms): void {
  const { lotSize, rates } = terms;
  const peak = highestOf(usage);
  if (peak / lotSize > limits.lots) {
    throw fieldProblem(
      '/lotSize',
      `A usage of ${peak} is over ${count(limits.lots)} lots of ${lotSize}. Send a larger lotSize.`,
    );
  }
  if (rates.length === 0) return;
  const fraction = usage.findIndex((used) => !Number.isInteger(used));
  if (fraction >= 0) {
    throw fieldProblem(
      `/usage/${fraction}`,
      `usage.${fraction} is ${usage[fraction]}, but rentRates hire whole units. Round the usage up, or leave rentRates out.`,
    );
  }
  const recent = chooseRecent(usage.length, terms, findCycles(new Means(usage)));
  const recentUsage = usage.subarray(-recent);
  const levels = new Set(recentUsage).size;
  if (levels * recentUsage.length * (1 + rates.length) > limits.layerWork) {
    throw fieldProblem(
      '/recent',
      `${count(recentUsage.length)} recent periods × ${count(levels)} different levels of usage × ${1 + rates.length} prices of rent ` +
        `is above the limit of ${count(limits.layerWork)}. Send a lower recent, or use longer periods.`,
    );
  }
}
