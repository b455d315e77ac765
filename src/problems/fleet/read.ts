/** Checks a fleet request, and makes it a task. */
import type { FleetDecisionRequest, Prediction } from '../../../schemas/index.js';
import { count } from '../../answers/wording.js';
import { highestOf } from '../../core/lists.js';
import { identifyForm } from '../../core/prediction/forms.js';
import { type Reading, readPrediction } from '../../core/prediction/read.js';
import type { Scale } from '../../core/prediction/scales.js';
import { fieldProblem, refuseOption, type Warning } from '../../errors.js';
import { limits } from '../../limits.js';
import type { Purchase } from './maths/purchase.js';
import type { FleetTask } from './maths/task.js';

const MONTHS_IN_TERM = 12;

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

export function readFleet(request: FleetDecisionRequest): { task: FleetTask; warnings: Warning[] } {
  const terms = readTerms(request);
  const usage = new Float64Array(request.usage);
  assertUsageFits(usage, terms);
  const { forecast, warnings = [] } = readGrowth(request.prediction) ?? {};
  return { task: { solver: 'direct', ...terms, usage, forecast }, warnings };
}

export function readTerms(terms: Omit<FleetDecisionRequest, 'usage'>): Purchase {
  const { term, rentCost, rentRates: rates = [], buyCost = 0, ownCost = 0 } = terms;
  const { owned = 0, lotSize = 1, maxLoss = Infinity } = terms;
  const { recent = Math.ceil(term / MONTHS_IN_TERM) } = terms;
  const unitCost = buyCost + ownCost * term;
  if (unitCost < 1 / limits.magnitude) {
    throw fieldProblem(
      '/buyCost',
      'Owning has no price. Send a buyCost (paid once) or an ownCost (paid in each period) above 0.',
    );
  }
  return { term, rentCost, rates, unitCost, owned, lotSize, maxLoss, recent };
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

export function assertUsageFits(usage: Float64Array, { lotSize, rates, recent }: Purchase): void {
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
