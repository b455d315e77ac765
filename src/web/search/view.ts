/** Sell or buy: the plan, the guard and the trades of one session. */
import { showAnswer } from '../answer.js';
import type { Form } from '../form/form.js';
import { View } from '../view.js';
import { drawGuard } from './guard-chart.js';
import { followMarket, reseedOnClick } from './made-up.js';
import { drawPlan } from './plan-chart.js';
import { readRequest, type SearchRequest } from './request.js';
import { type Answer, ask, postsOf } from './run.js';
import { drawTrades, headlineOf } from './trades.js';

export function searchView(): View<SearchRequest, Answer> {
  document.querySelectorAll<HTMLButtonElement>('[data-reseed]').forEach(reseedOnClick);
  return new View('trade', { derive: followMarket, read: readRequest, posts: postsOf, ask, draw });
}

function draw(form: Form, request: SearchRequest, answer: Answer): void {
  const lead = {
    headline: headlineOf(request, answer),
    caption:
      'The gap is how much worse you do in all than someone who knew the future, as promised before the first price.',
    quantity: request.order.quantity,
  };
  showAnswer(form, lead, answer.closed);
  drawTrades(request, answer);
  drawPlan(request, answer.policy);
  drawGuard(request, answer);
}
