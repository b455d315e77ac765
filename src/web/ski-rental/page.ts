/** Rent or buy: one decision, and the policy that it was drawn from. */
import type {
  SkiRentalDecision,
  SkiRentalDecisionRequest,
  SkiRentalPolicy,
} from '../../../schemas/index.js';
import { gapFigures, moneyIn, showAnswer } from '../answer.js';
import { call } from '../api.js';
import { chartFigure } from '../chart.js';
import { element, figure } from '../dom.js';
import type { Form } from '../form/form.js';
import { formatNumber } from '../format.js';
import type { Page } from '../page.js';
import { drawCosts } from './cost-bars.js';
import { fields, fileFields } from './fields.js';
import { drawPolicy } from './policy-charts.js';
import { presets } from './presets.js';
import { showWords, type Words, wordsOf } from './words.js';

interface Answer {
  decision: SkiRentalDecision;
  policy: SkiRentalPolicy;
}

const path = 'ski-rental/decision';

export const skiRentalPage: Page<SkiRentalDecisionRequest, Answer> = {
  name: 'rent',
  title: 'Rent or buy',
  problem: 'ski-rental',
  path,
  decidesFromFile: true,
  presets,
  fileHint: 'It needs a row for each past rental or idle spell.',
  fileFields,
  fields,
  figures: [
    figure('costs', 'What each rule costs on average, on your past cases', element('ol', '')),
    chartFigure('distribution'),
    chartFigure('ratios'),
  ],
  derive: showWords,
  read(form) {
    const request = form.values<SkiRentalDecisionRequest>();
    const { period, action } = wordsOf(form);
    return { ...request, explain: true, labels: { ...request.labels, period, action } };
  },
  // One after the other, so that the second is answered from the service's cache.
  ask: async (request) => ({
    decision: await call('POST', path, request),
    policy: await call('POST', 'ski-rental/policy', { ...request, seed: undefined }),
  }),
  draw,
};

function draw(form: Form, _: unknown, { decision, policy }: Answer): void {
  const words = wordsOf(form);
  showAnswer(form, {
    headline: headline(decision, words),
    summary: decision.explanation!.summary,
    figures: gapFigures(form, decision),
    caption:
      'The gap is how much more one case costs than with hindsight, on average over the draw.',
    warnings: decision.warnings,
  });
  drawCosts(decision.explanation!, words, moneyIn(form));
  drawPolicy(policy, words, form.read('forecast') === 'interval');
}

function headline({ buyDay, switches }: SkiRentalDecision, { act, never, period }: Words): string {
  if (buyDay === null) return never;
  const when = (day: number): string => `${period} ${formatNumber(day, 12)}`;
  if (!switches) return `${act} ${when(buyDay)}`;
  return `Move to ${switches.map(({ tier, day }) => `“${tier}” from ${when(day)}`).join(', then to ')}`;
}
