/** Shows a schedule: what to do now, the inverter's control, and the day as charts and as numbers. */
import type * as api from '../../../schemas/index.js';
import { count, exactly, Words } from '../../answers/wording.js';
import { type Child, hint } from '../dom.js';
import { answerCard, card, type Figure, figureList, table } from '../parts/cards.js';
import { chart, type Chart, type Series } from '../parts/chart.js';

type Request = api.BatteryDecisionRequest;

/** If the plan breaks one of these, that matters more than what it does now. */
const FAILURES: Record<string, string> = {
  target_out_of_reach: 'The target will be missed',
  import_limit_exceeded: 'The limit of the grid will be exceeded',
};

export function drawDay(request: Request, decision: api.BatteryDecision): Child[] {
  const words = new Words(request.labels);
  const { amount, cost, saving, control, warnings, explanation } = decision;
  const failure = warnings.map(({ code }) => FAILURES[code]).find(Boolean);
  const action =
    amount === 0
      ? 'Wait'
      : `${amount > 0 ? 'Charge' : 'Discharge'} ${words.units(Math.abs(amount))}`;
  const isSite =
    request.slots.some(({ load, solar }) => (load ?? solar) !== undefined) ||
    !!request.history?.loads;
  return [
    answerCard({
      headline: failure ?? `${action} in this slot`,
      tone: failure ? 'bad' : undefined,
      warnings,
      summary: explanation!.summary,
      figures: [
        [cost < 0 ? 'Profit of the schedule' : 'Bill of the schedule', words.money(Math.abs(cost))],
        [
          `${saving < 0 ? 'Loss' : 'Saving'} against ${control ? 'staying idle' : 'charging at once'}`,
          words.money(Math.abs(saving)),
        ],
      ],
      caption: 'Act on the first slot, and ask again at the next.',
    }),
    control && isSite && controlCard(control, words),
    ...charts(request, decision, words),
    card(`The schedule, with amounts in ${words.unit}`, scheduleTable(request, decision, words)),
  ];
}

function controlCard(control: api.BatteryControl, words: Words): HTMLElement {
  const figures: Figure[] = [
    ['Mode', control.mode],
    ['Buy up to', words.units(control.chargeTo), 'chargeTo'],
    ['Cover the load down to', words.units(control.holdAt), 'holdAt'],
    ['Store the surplus up to', words.units(control.storeTo), 'storeTo'],
    ['Sell down to', words.units(control.exportTo), 'exportTo'],
  ];
  if (control.importLimit !== null) {
    figures.push(['Draw an hour, at most', words.units(control.importLimit), 'importLimit']);
  }
  return card(
    'Set the inverter',
    figureList(figures),
    hint(
      'It follows the meter between these levels, whatever the load and the sun turn out to be.',
    ),
  );
}

function charts(
  { slots }: Request,
  { schedule }: api.BatteryDecision,
  words: Words,
): HTMLElement[] {
  const x: Chart['x'] = {
    label: 'Slot',
    values: [...slots.keys()],
    scale: 'slots',
    format: (at) => slots[at]?.time ?? count(at),
  };
  const ofSlots = (name: 'price' | 'forecast' | 'load' | 'solar'): (number | null)[] =>
    slots.map((slot) => slot[name] ?? null);
  const moves = (sign: number): (number | null)[] =>
    schedule.map(({ amount }) => (sign * amount > 0 ? amount : null));
  const given = (...series: Series[]): Series[] =>
    series.filter(({ values }) => values.some((value) => value !== null));

  const energy = given(
    { label: 'Sun', values: ofSlots('solar'), colour: 'yellow', shape: 'area' },
    { label: 'Charge', values: moves(1), colour: 'blue', shape: 'bars' },
    { label: 'Discharge', values: moves(-1), colour: 'orange', shape: 'bars' },
    { label: 'Load', values: ofSlots('load'), colour: 'purple' },
  );
  const prices = given(
    { label: 'Forecast', values: ofSlots('forecast'), colour: 'grey', shape: 'dashed' },
    { label: 'Price', values: ofSlots('price'), colour: 'blue', shape: 'bars' },
  );
  const levels = schedule.map(({ level }) => level);
  const level: Series = { label: 'Level', values: levels, colour: 'green', shape: 'area' };
  const plot = (series: Series[], format: Chart['format']): HTMLElement =>
    chart({ x, series, format, fromZero: true });
  return [
    card(
      'The energy in each slot',
      plot(energy, (amount) => words.units(amount)),
    ),
    card(
      'The level at the end of each slot',
      plot([level], (amount) => words.units(amount)),
    ),
    card(
      `The price of one ${words.unit}`,
      plot(prices, (price) => words.price(price)),
    ),
  ];
}

/** A column with nothing in it is left out. */
function scheduleTable(
  { slots }: Request,
  { schedule }: api.BatteryDecision,
  words: Words,
): HTMLElement {
  const size = (amount = 0): string => (amount > 0 ? exactly(amount) : '');
  const price = (value?: number): string => (value === undefined ? '' : words.price(value));
  const columns = Object.entries({
    Slot: slots.map((_, at) => count(at)),
    Time: slots.map(({ time = '' }) => time),
    Price: slots.map((slot) => price(slot.price)),
    Forecast: slots.map(({ forecast }) => price(forecast)),
    Load: slots.map(({ load }) => (load === undefined ? '' : exactly(load))),
    Sun: slots.map(({ solar }) => size(solar)),
    Charge: schedule.map(({ amount }) => size(amount)),
    Discharge: schedule.map(({ amount }) => size(-amount)),
    Level: schedule.map(({ level }) => exactly(level)),
    Bought: schedule.map(({ grid }) => size(grid)),
    Sold: schedule.map(({ grid }) => size(-grid)),
    Lost: schedule.map(({ lost }) => size(lost)),
  }).filter(([, cells]) => cells.some(Boolean));
  return table(
    columns.map(([name]) => name),
    slots.map((_, at) => columns.map(([, cells]) => cells[at])),
  );
}
