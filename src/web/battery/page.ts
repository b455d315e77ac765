/** Charge or discharge: the prices, the schedule and the level. */
import type {
  BatteryDecision,
  BatteryDecisionRequest,
  BatterySlot,
} from '../../../schemas/index.js';
import { moneyIn, showAnswer } from '../answer.js';
import { call } from '../api.js';
import {
  type Axes,
  chartFigure,
  countAxis,
  drawChart,
  extent,
  numbered,
  type Point,
} from '../chart.js';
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
  const { unit = '' } = request.labels ?? {};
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

  drawSlots(request, decision);
}

function drawSlots(request: BatteryDecisionRequest, { schedule }: BatteryDecision): void {
  const {
    slots,
    capacity = 0,
    level = 0,
    labels: { unit = '', currency = 'money' } = {},
  } = request;
  const axes = (label: string, values: number[], legend = {}): Axes => ({
    label,
    ...countAxis('slot', slots.length, 0.5),
    y: extent([0, ...values]),
    legend,
  });
  const inUnit = unit && `, in ${unit}`;

  const prices = slots.map(({ price, forecast }) => price ?? forecast!);
  const known = slots.filter(({ price }) => price !== undefined).length;
  const priceLabel = `The price of one ${unit || 'unit'}, in ${currency}`;
  drawChart('prices', axes(priceLabel, prices, { known: '', forecast: 'alone' }), (chart) => {
    chart.line(numbered(prices).slice(known - 1), 'alone');
    chart.line(numbered(prices).slice(0, known));
    chart.dot([1, prices[0]!], 4, 'trade now', 'Now');
  });

  const amounts = schedule.map(({ amount }) => amount);
  const withSign = (sign: number): Point[] => numbered(amounts).filter(([, y]) => sign * y > 0);
  const directions = { charge: '', discharge: 'tier-1' };
  drawChart('schedule', axes(`The schedule${inUnit}`, amounts, directions), (chart) => {
    chart.bars(withSign(1), '');
    chart.bars(withSign(-1), 'tier-1');
  });

  drawChart('levels', axes(`The level${inUnit}`, [1.1 * capacity]), (chart) => {
    chart.level(capacity, 'full');
    chart.line([[0.5, level], ...schedule.map((step, at): Point => [at + 1.5, step.level])]);
  });
}
