import Type, { type Static } from 'typebox';
import { limits } from '../src/limits.js';
import {
  answer,
  bounded,
  flag,
  list,
  nonNegative,
  optional,
  orNull,
  positive,
  real,
  ref,
  request,
  text,
  whole,
} from './builders.js';
import { explain, labels, summary, warnings } from './common.js';

function efficiency(description: string): Type.TNumber {
  return real(`${description} Default 1.`, { minimum: 0.01, maximum: 1 });
}

function pastPrices(description: string): Type.TArray<Type.TUnsafe<number | null>> {
  return list(description, orNull(bounded('A price, or null for a missing one.')), {
    maxItems: limits.batteryHistory,
  });
}

const BatterySlot = request('BatterySlot', 'One period of the market. All are equally long.', {
  price: optional(bounded('The price of a unit of energy, if it is known. It may be negative.')),
  forecast: optional(
    bounded(
      "The expected price. Beside a `price`, it tells today's error. With neither, the slot is like that time of day in `history`.",
    ),
  ),
  sellPrice: optional(
    bounded('What a unit sent to the grid earns. Default: the price. Send 0 if export is unpaid.'),
  ),
  load: optional(bounded("The site's own use less its solar output, taken as certain. Default 0.")),
  minLevel: optional(nonNegative('A target for the level at the end of this slot.')),
  maxCharge: optional(nonNegative('Overrides the general `maxCharge` in this slot.')),
  maxDischarge: optional(nonNegative('Overrides the general `maxDischarge` in this slot.')),
  time: optional(text('Your own label, returned in the schedule.', { maxLength: limits.idLength })),
});
export type BatterySlot = Static<typeof BatterySlot>;

const PriceHistory = request('PriceHistory', 'The slots just before the first, oldest first.', {
  prices: pastPrices('What each slot cost.'),
  forecasts: optional(pastPrices('What was forecast for each of them.')),
  slotsPerDay: whole('24 for hours, 96 for quarters of an hour.', {
    minimum: 1,
    maximum: limits.slotsPerDay,
  }),
});
export type PriceHistory = Static<typeof PriceHistory>;

export const BatteryDecisionRequest = request(
  'BatteryDecisionRequest',
  'A car or a battery as it is now, and the slots ahead. Any unit of energy will do, if prices are for that unit.',
  {
    capacity: positive('What it holds when full. To stop a car at 80%, send that as its capacity.'),
    level: bounded('What it holds now. Outside 0 to `capacity` it is clipped, with a warning.'),
    maxCharge: nonNegative('The most energy that it can draw in one slot, at the meter.'),
    maxDischarge: optional(
      nonNegative('The most that it can deliver in one slot, at the meter. Default 0: a car.'),
    ),
    minCharge: optional(
      nonNegative('A slot charges nothing, or at least this, unless less fills the battery.'),
    ),
    maxImport: optional(
      nonNegative("Charging never takes a slot's flow from the grid above this."),
    ),
    maxExport: optional(
      nonNegative("Discharging never takes a slot's flow to the grid above this, which may be 0."),
    ),
    chargeEfficiency: optional(efficiency('The share of what is drawn that is stored.')),
    dischargeEfficiency: optional(efficiency('The share of what is taken out that is delivered.')),
    wearCost: optional(nonNegative('The cost of wear for each unit delivered. Default 0.')),
    buyFee: optional(bounded('Added to the price of each unit bought. Default 0.')),
    minLevel: optional(
      nonNegative('A reserve: it never discharges below this. It forces no charging.'),
    ),
    endValue: optional(
      bounded(
        'The value of a unit left after the last slot. Default: 0 for a car, and otherwise just under what the cheapest slots would charge to put it back, or the most expensive would pay for it, if that is less. On a site with a surplus, it is no lower than the smallest saving that a unit makes on the load.',
      ),
    ),
    slots: list('From now on. The first needs a `price`.', ref(BatterySlot), {
      minItems: 1,
      maxItems: limits.batterySlots,
    }),
    history: optional(ref(PriceHistory)),
    explain,
    labels,
  },
);
export type BatteryDecisionRequest = Static<typeof BatteryDecisionRequest>;

const step = {
  amount: real('The energy at the meter: positive charges, and negative discharges.'),
  level: real('The level at the end of the slot.'),
};

const BatteryStep = answer('BatteryStep', 'What happens in one slot.', {
  ...step,
  time: optional(text("The slot's label, if it had one.")),
});
export type BatteryStep = Static<typeof BatteryStep>;

const BatteryExplanation = answer('BatteryExplanation', 'An answer in plain words.', { summary });

export const BatteryDecision = answer(
  'BatteryDecision',
  'What to do in the first slot, and the plan behind it. Limits and reachable targets hold whatever prices do. No worst case in money is proven.',
  {
    ...step,
    chargeBelow: orNull(
      real(
        'The price in this slot below which it would charge. Null where no price would start or stop it, as when a target decides.',
      ),
    ),
    dischargeAbove: orNull(real('The price above which it would discharge, or null likewise.')),
    schedule: list(
      'Every slot. Where prices are unknown, it is what would happen if each came as expected.',
      ref(BatteryStep),
    ),
    cost: real("The schedule's bill, with the site's load and the wear. A profit is negative."),
    saving: real(
      'Against a battery left idle, or a car that charges at once to its highest target. What is left over counts at `endValue`.',
    ),
    endValue: real('The `endValue` that was sent, or its default.'),
    exact: flag('True if every price is known and the solver finished: no schedule is cheaper.'),
    warnings,
    explanation: optional(ref(BatteryExplanation)),
  },
);
export type BatteryDecision = Static<typeof BatteryDecision>;
