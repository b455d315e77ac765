/** Rent or buy: one decision, and the policy that it was drawn from. */
import type { SkiRentalDecision, SkiRentalPolicy } from '../../../schemas/index.js';
import { showAnswer } from '../answer.js';
import { call } from '../api.js';
import { find } from '../dom.js';
import type { Form } from '../form/form.js';
import { formatCount, formatNumber } from '../format.js';
import { View } from '../view.js';
import { drawCosts } from './cost-bars.js';
import { drawPolicy } from './policy-charts.js';
import { readRequest, type SkiRentalRequest } from './request.js';
import { showWords, type Words, wordsOf } from './words.js';

const DECISION_PATH = 'ski-rental/decision';

interface Answer {
  decision: SkiRentalDecision;
  policy: SkiRentalPolicy;
}

export function skiRentalView(): View<SkiRentalRequest, Answer> {
  return new View('rent', {
    derive: showWords,
    read: readRequest,
    posts: (request) => [[DECISION_PATH, request]],
    ask,
    draw,
  });
}

/** One after the other, so that the second is answered from the service's cache. */
async function ask(request: SkiRentalRequest): Promise<Answer> {
  const decision = await call<SkiRentalDecision>('POST', DECISION_PATH, request);
  const policy = await call<SkiRentalPolicy>('POST', 'ski-rental/policy', {
    ...request,
    seed: undefined,
  });
  return { decision, policy };
}

function draw(form: Form, { abandonChance }: SkiRentalRequest, { decision, policy }: Answer): void {
  const words = wordsOf(form);
  const caption =
    'The gap is how much more you pay than someone who knew the future, on average over the draw.';
  const headline = headlineOf(decision, words);
  showAnswer(form, { headline, caption, glossary: words.glossary }, decision);
  drawCosts(decision.explanation!, words);
  if (decision.explanation!.costs) {
    const cases = formatCount(form.list('samples', 'Duration').length, 'finished case');
    const open = form.isBlank('stillOpen') ? '' : ', and those still going';
    const abandoned = abandonChance ? ' The bars leave out entries that are never asked for.' : '';
    find('#costs .hint').textContent = `These are means over ${cases}${open}.${abandoned}`;
  }
  drawPolicy(policy, words, form.text('forecast') === 'interval');
}

function headlineOf(
  { buyDay, switches }: SkiRentalDecision,
  { act, never, period }: Words,
): string {
  if (buyDay === null) return never;
  const when = (day: number): string => `${period} ${formatNumber(day, 12)}`;
  if (!switches) return `${act} ${when(buyDay)}`;
  return `Move to ${switches.map(({ tier, day }) => `“${tier}” from ${when(day)}`).join(', then to ')}`;
}
