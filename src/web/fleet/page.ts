/** How many to own: the usage with the owned level, and the saving for each count. */
import type { FleetDecision, FleetDecisionRequest } from '../../../schemas/index.js';
import { moneyIn, showAnswer } from '../answer.js';
import { call } from '../api.js';
import { type Axes, chartFigure, drawChart, extent, numbered, type Point } from '../chart.js';
import { formatNumber } from '../format.js';
import type { Page } from '../page.js';
import { fields, fileFields } from './fields.js';
import { presets } from './presets.js';

const path = 'fleet/decision';

export const fleetPage: Page<FleetDecisionRequest, FleetDecision> = {
  name: 'fleet',
  title: 'How many to own',
  problem: 'fleet',
  path,
  decidesFromFile: true,
  presets,
  fileHint: 'It can be an export of rentals, a column of usage or a cloud bill.',
  fileFields,
  fields,
  figures: [chartFigure('usage'), chartFigure('counts')],
  read: (form) => ({ ...form.values<FleetDecisionRequest>(), explain: true }),
  ask: (request) => call('POST', path, request),
  draw(form, request, decision) {
    const { buy, total, saving, explanation, warnings } = decision;
    const money = moneyIn(form);
    const inAll = total > buy ? `, for ${formatNumber(total)} in all` : '';
    showAnswer(form, {
      headline: buy > 0 ? `Add ${formatNumber(buy)}${inAll}` : 'Add none',
      summary: explanation!.summary,
      figures: [
        ['Expected saving', money(saving.expected)],
        ['If demand stays the same', money(saving.ifSame)],
        ['If demand vanishes', money(saving.worst)],
      ],
      caption: 'Savings are over the whole term, against adding none.',
      warnings,
    });
    drawUsage(request, decision);
    drawCounts(request, decision);
  },
};

function drawUsage({ usage, owned, labels }: FleetDecisionRequest, { total }: FleetDecision): void {
  const axes: Axes = {
    label: 'The units needed. Whatever is above the owned level is rented',
    x: extent([1, usage.length]),
    y: extent([0, 1.1 * total, ...usage]),
    xName: labels?.period ?? 'period',
    wholeX: true,
  };
  drawChart('usage', axes, (chart) => {
    chart.line(numbered(usage), 'thin');
    if (owned && owned < total) chart.level(owned, 'owned now');
    chart.level(total, `owned: ${formatNumber(total)}`);
  });
}

function drawCounts({ labels }: FleetDecisionRequest, { curve, buy, saving }: FleetDecision): void {
  const line = (figure: 'expected' | 'ifSame'): Point[] =>
    curve.map((count) => [count.buy, count[figure]]);
  const axes: Axes = {
    label: `The saving over the term for each count, in ${labels?.currency ?? 'money'}`,
    x: extent(curve.map((count) => count.buy)),
    y: extent(curve.flatMap(({ expected, ifSame }) => [expected, ifSame])),
    xName: 'units added',
    wholeX: Number.isInteger(curve[1]?.buy),
    legend: { expected: '', 'if demand stays the same': 'alone' },
  };
  drawChart('counts', axes, (chart) => {
    chart.line(line('ifSame'), 'alone');
    chart.line(line('expected'));
    chart.dot([buy, saving.expected], 6, 'trade', `Add ${formatNumber(buy)}`);
  });
}
