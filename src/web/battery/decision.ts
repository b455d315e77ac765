/** Charge or discharge: the form of a site's day, and the request that it makes. */
import type * as api from '../../../schemas/index.js';
import { Refusal } from '../api.js';
import { currency, list, number, optionalSection, section, text } from '../form/fields.js';
import { assertLengths, type Form, toRecords } from '../form/form.js';
import { withBodyFields } from '../form/schema.js';
import { DecisionView } from '../views/decision.js';
import { drawDay } from './day.js';
import { examples } from './examples.js';
import { losses, mayExport, sellFee } from './fields.js';

/** The form takes the slots column by column. Three of their fields are single values. */
interface Slots {
  price: number[];
  time?: string;
  hours?: number;
  minLevel?: number;
}

const DAY_MINUTES = 1440;

const sections = [
  section(
    'Battery or car',
    number('capacity', 'Capacity', ''),
    number('level', 'Level now', ''),
    number('maxCharge', 'Most to charge an hour', ''),
    number('maxDischarge', 'Most to discharge', '0, for a car'),
    number('slots.minLevel', 'Level to end with', 'any'),
    number('minCharge', 'Least to charge', '0'),
    text('labels.unit', 'Unit', 'unit'),
    currency,
  ),
  section(
    'The slots ahead',
    text('slots.time', 'The first starts at', 'such as 06:00'),
    number('slots.hours', 'Hours in each', '1'),
    list('slots.price', 'Known prices, from this slot on'),
    list('slots.forecast', 'If later prices are unknown: a forecast for every slot', 'none'),
  ),
  optionalSection(
    'A home',
    list('slots.load', 'Energy used in each slot', 'none'),
    list('slots.solar', 'Solar output in each slot', 'none'),
    number('sellPrice', 'Export earns', ''),
    sellFee,
    mayExport,
    number('maxImport', 'Most from the grid', 'no limit'),
  ),
  losses,
  optionalSection(
    'History, up to the slot before this',
    list('history.prices', 'Past prices', 'none'),
    list('history.forecasts', 'What was forecast for them', 'none'),
    list('history.loads', 'Past use', 'none'),
    list('history.solar', 'Past solar output', 'none'),
    number('history.slotsPerDay', 'Slots in a day', ''),
  ),
];

export const batteryDecision = new DecisionView<api.BatteryDecisionRequest, api.BatteryDecision>({
  name: 'battery',
  title: 'Plan a day',
  intro:
    'When to charge and discharge a battery or a car. Prices are for the same unit as the amounts.',
  path: 'battery/decision',
  sections: withBodyFields('BatteryDecisionRequest', sections, ['explain']),
  examples,
  read,
  draw: drawDay,
});

function read(form: Form): api.BatteryDecisionRequest {
  const request = form.read<Omit<api.BatteryDecisionRequest, 'slots'> & { slots: Slots }>();
  const { time, hours, minLevel, price, ...lists } = request.slots;
  const slots = toRecords<api.BatterySlot>({ price, ...lists });
  // Only the prices may stop early, and then only if something foretells the later ones.
  const isForeseen = 'forecast' in lists || request.history?.prices;
  assertLengths('slots', isForeseen ? lists : { price, ...lists }, slots.length);
  const start = time === undefined ? undefined : readClock(time);
  slots.forEach((slot, at) => {
    slot.hours = hours;
    if (start !== undefined) slot.time = writeClock(start + 60 * (hours ?? 1) * at);
  });
  slots.at(-1)!.minLevel = minLevel;
  return { ...request, slots };
}

function readClock(time: string): number {
  const [, hour, minute = 0] = /^([01]?\d|2[0-3])(?::([0-5]\d))?$/.exec(time) ?? [];
  if (hour === undefined) throw new Refusal('Write a time from 00:00 to 23:59.', '/slots/time');
  return 60 * Number(hour) + Number(minute);
}

function writeClock(minutes: number): string {
  return new Date(60_000 * Math.round(minutes % DAY_MINUTES)).toISOString().slice(11, 16);
}
