/** Sell or buy: the plan, the guard and the trades of one session. */
import { gapFigures, moneyIn, showAnswer } from '../answer.js';
import { chartFigure } from '../chart.js';
import { element } from '../dom.js';
import { collapsible } from '../form/fields.js';
import type { Page } from '../page.js';
import { fields, fileFields } from './fields.js';
import { drawGuard } from './guard-chart.js';
import { regeneratePrices } from './made-up.js';
import { drawPlan } from './plan-chart.js';
import { presets } from './presets.js';
import { readRequest, type SearchRequest } from './request.js';
import { type Answer, ask, listPosts, SESSIONS_PATH } from './run.js';
import { drawTrades, headline } from './trades.js';

const tradeList = Object.assign(element('div', ''), { id: 'trades', tabIndex: 0 });

export const searchPage: Page<SearchRequest, Answer> = {
  name: 'trade',
  title: 'Sell or buy',
  problem: 'search',
  path: SESSIONS_PATH,
  presets,
  fileHint: 'It needs a row for each past price.',
  fileFields,
  fields,
  figures: [
    chartFigure('session', element('p', ''), collapsible('Every trade', tradeList)),
    chartFigure('plan'),
    chartFigure('guard', element('p', '')),
  ],
  derive: regeneratePrices,
  read: readRequest,
  posts: listPosts,
  ask,
  draw(form, request, answer) {
    const { closed } = answer;
    showAnswer(form, {
      headline: headline(request, answer, moneyIn(form)),
      summary: closed.explanation!.summary,
      figures: gapFigures(form, closed, closed.quantity),
      caption:
        'The gap is how much worse the whole quantity does than with hindsight, as promised before the first price.',
      warnings: closed.warnings,
    });
    drawTrades(request, answer, moneyIn(form));
    drawPlan(request, answer.policy);
    drawGuard(request, answer, moneyIn(form));
  },
};
