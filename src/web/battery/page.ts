/** Charge or discharge: the prices, the schedule and the level. */
import type {
  BatteryDecision,
  BatteryDecisionRequest,
  BatterySlot,
} from '../../../schemas/index.js';
import { moneyIn, showAnswer } from '../answer.js';
import { call } from '../api.js';
import { type Axes, chartFigure, drawChart, extent, type Point } from '../chart.js';
import type { Form } from '../form/form.js';
import { formatNumber } from '../format.js';
import type { Page } from '../page.js';
import { fields, fileFields } from './fields.js';
import { presets } from './presets.js';

const path = 'battery/decision';

export const batteryPage: Page<BatteryDecisionRequest, BatteryDecision> = {
  name: 'battery',
  title: 'Charge or discharge',
  problem: 'battery',
  path,
  presets,
  fileHint: 'It needs a row for each past price, with its time.',
  fileFields,
  fields,
  figures: ['prices', 'schedule', 'levels'].map((id) => chartFigure(id)),
  read(form) {
    const { target, ...request } = form.values<BatteryDecisionRequest & { target?: number }>();
    const slots: BatterySlot[] = [
      ...form.read<number[]>('prices').map((price) => ({ price })),
      ...(form.read<number[] | undefined>('forecasts') ?? []).map((forecast) => ({ forecast })),
    ];
    slots.at(-1)!.minLevel = target;
    return { ...request, explain: true, slots };
  },
  ask: (request) => call('POST', path, request),
  draw,
};

function draw(form: Form, request: BatteryDecisionRequest, decision: BatteryDecision): void {
  const { amount, cost, saving, exact, explanation, warnings } = decision;
  const { unit = '', currency = 'money' } = request.labels ?? {};
  const money = moneyIn(form);
  const action = `${amount > 0 ? 'Charge' : 'Discharge'} ${formatNumber(Math.abs(amount))} ${unit} now`;
  showAnswer(form, {
    headline: amount === 0 ? 'Wait' : action,
    summary: explanation!.summary,
    figures: [
      [cost < 0 ? 'Profit of the schedule' : 'Bill of the schedule', money(Math.abs(cost))],
      [
        `Saving against ${request.maxDischarge ? 'staying idle' : 'charging at once'}`,
        money(saving),
      ],
    ],
    caption: exact
      ? 'No schedule is cheaper.'
      : 'Act on the first slot, and ask again at the next. No worst case in money is proven.',
    warnings,
  });

  const { slots, capacity, level } = request;
  const prices = slots.map(({ price, forecast }, at): Point => [at + 1, price ?? forecast!]);
  const amounts = decision.schedule.map((step, at): Point => [at + 1, step.amount]);
  const levels = decision.schedule.map((step, at): Point => [at + 1.5, step.level]);
  const known = slots.filter(({ price }) => price !== undefined).length;
  const axes = (label: string, values: number[], ...legend: [string, string][]): Axes => {
    return {
      label,
      x: [0.5, slots.length + 0.5],
      y: extent([0, ...values]),
      xName: 'slot',
      wholeX: true,
      legend,
    };
  };
  const heights = (points: Point[]): number[] => points.map(([, y]) => y);
  const inUnit = unit && `, in ${unit}`;

  const priceAxes = axes(
    `The price of one ${unit || 'unit'}, in ${currency}`,
    heights(prices),
    ['', 'known'],
    ['alone', 'forecast'],
  );
  drawChart('prices', priceAxes, (chart) => {
    chart.line(prices.slice(known - 1), 'alone');
    chart.line(prices.slice(0, known));
    chart.dot(prices[0]!, 4, 'trade now', 'Now');
  });
  const scheduleAxes = axes(
    `The schedule${inUnit}`,
    heights(amounts),
    ['', 'charge'],
    ['tier-1', 'discharge'],
  );
  drawChart('schedule', scheduleAxes, (chart) => {
    chart.bars(
      amounts.filter(([, each]) => each > 0),
      '',
    );
    chart.bars(
      amounts.filter(([, each]) => each < 0),
      'tier-1',
    );
  });
  drawChart('levels', axes(`The level${inUnit}`, [1.1 * capacity]), (chart) => {
    chart.level(capacity, 'full');
    chart.line([[0.5, level], ...levels]);
  });
}
