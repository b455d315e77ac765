import Type, { type Static } from 'typebox';
import { limits } from '../src/limits.js';
import {
  answer,
  bounded,
  choice,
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

function pastValues(description: string): Type.TArray<Type.TUnsafe<number | null>> {
  return list(description, orNull(bounded('A value, or null for a missing one.')), {
    maxItems: limits.batteryHistory,
  });
}

function slotIndex(description: string): Type.TInteger {
  return whole(description, { minimum: 0, maximum: limits.batterySlots - 1 });
}

const BatterySlot = request('BatterySlot', 'One period. Its own amounts are energies.', {
  hours: optional(
    real(
      'Its length. Default 1. With a `history`, only the first slot may differ from the rest. With past loads or solar output the first may only be shorter, and the others then need `hours` too, unless they last one hour.',
      {
        minimum: limits.shortestSlotHours,
        maximum: limits.longestSlotHours,
      },
    ),
  ),
  price: optional(bounded('The price of a unit of energy, if it is known. It may be negative.')),
  forecast: optional(
    bounded(
      "The expected price. Beside a `price`, it tells today's error. With neither, the slot is like that time of day in `history`.",
    ),
  ),
  sellPrice: optional(bounded('Overrides the general `sellPrice` or `sellFee` in this slot.')),
  load: optional(
    bounded(
      "The site's own use, without its devices. With `history.loads` it is a forecast, and defaults to the usual load. Otherwise it is certain, and defaults to 0.",
    ),
  ),
  solar: optional(
    nonNegative('The solar output, which is taken off `load`. Likewise with `history.solar`.'),
  ),
  solarLower: optional(
    nonNegative("The low end of an 80% interval for `solar`, such as a forecast's P10."),
  ),
  solarUpper: optional(nonNegative('The high end of that interval, such as the P90.')),
  minLevel: optional(nonNegative('Without `devices`: a target for the end of this slot.')),
  maxCharge: optional(nonNegative('Without `devices`: the most to draw in this slot.')),
  maxDischarge: optional(nonNegative('Without `devices`: the most to deliver in this slot.')),
  time: optional(text('Your own label, returned in the schedule.', { maxLength: limits.idLength })),
});
export type BatterySlot = Static<typeof BatterySlot>;

const BatteryHistory = request(
  'BatteryHistory',
  'The slots just before the first, oldest first. Every list ends at the same slot. Send null for a missing reading. A meter that read exactly 0 for four days or more, or whose loads are all 0, is taken to have failed. A reading over 300 times the 99th percentile of the readings other than 0 is dropped as a fault. A list with under three days of readings left gets a warning.',
  {
    prices: optional(
      pastValues(
        'What each slot cost. The last 90 days count, or 360 slots if that is more. With under three days or 168 slots, forecasts are taken as certain, with a warning.',
      ),
    ),
    forecasts: optional(pastValues('What was forecast for each of those prices.')),
    loads: optional(
      pastValues('What the site used in each slot, without its devices. The last 45 days count.'),
    ),
    solar: optional(
      pastValues(
        'Its solar output in each of those slots, as positive numbers. It may be null at night.',
      ),
    ),
    slotsPerDay: whole('24 for hours, 96 for quarters of an hour.', {
      minimum: 1,
      maximum: limits.slotsPerDay,
    }),
  },
);
export type BatteryHistory = Static<typeof BatteryHistory>;

const capacity = positive(
  'What it holds when full. To stop a car at 80%, send that as its capacity.',
);
const level = bounded('What it holds now. A level above `capacity` is kept, with a warning.');
const maxCharge = nonNegative('The most energy that it can draw in one hour, at the meter.');

const deviceOptions = {
  maxDischarge: optional(
    nonNegative('The most that it can deliver in one hour, at the meter. Default 0: a car.'),
  ),
  minCharge: optional(
    nonNegative('It charges nothing, or at least this much an hour, unless less fills it.'),
  ),
  chargeEfficiency: optional(efficiency('The share of what is drawn that is stored.')),
  dischargeEfficiency: optional(efficiency('The share of what is taken out that is delivered.')),
  wearCost: optional(nonNegative('The cost of wear for each unit delivered. Default 0.')),
  minLevel: optional(
    nonNegative('A reserve: it never discharges below this. It forces no charging.'),
  ),
  endValue: optional(
    bounded(
      'The value of a unit left after the last slot. Default: 0 for a car. With a `history`, a battery is planned a day further instead. Without one, it is just under what a unit saves on the load in the cheapest slots, or what it is worth in trade if that is more.',
    ),
  ),
  chargeFromGrid: optional(
    flag('If false, such devices together take no more than the surplus. Default true.'),
  ),
  dischargeToGrid: optional(
    flag(
      'If false, such devices together give no more than the load that solar leaves uncovered, plus what other devices draw. Default true.',
    ),
  ),
};

/** The fields that describe the only device of a request that has no `devices`. */
export const DEVICE_FIELDS = ['capacity', 'level', 'maxCharge', ...Object.keys(deviceOptions)];

const BatteryTarget = request('BatteryTarget', 'A level to reach by the end of a slot.', {
  slot: slotIndex('Counted from 0.'),
  level: nonNegative('The least that the device should hold.'),
});

const BatteryDevice = request('BatteryDevice', 'A car or a battery.', {
  name: optional(
    text('Returned in the answer and its warnings. Default: its place in the list, from 0.', {
      minLength: 1,
      maxLength: limits.idLength,
    }),
  ),
  capacity,
  level,
  maxCharge,
  ...deviceOptions,
  firstSlot: optional(slotIndex('The first slot in which it is connected. Default 0.')),
  lastSlot: optional(slotIndex('The last slot in which it is connected. Default: it stays.')),
  targets: optional(
    list(
      'At most one for each slot. If not all targets can be met, the total shortfall is the least possible, but it is not shared evenly between devices.',
      ref(BatteryTarget),
      { maxItems: limits.batterySlots },
    ),
  ),
});
export type BatteryDevice = Static<typeof BatteryDevice>;

export const BatteryDecisionRequest = request(
  'BatteryDecisionRequest',
  'A site as it is now, and the slots ahead. Describe one device with `capacity`, `level` and `maxCharge`, or several in `devices`. Any unit of energy will do, if prices are for that unit.',
  {
    capacity: optional(capacity),
    level: optional(level),
    maxCharge: optional(maxCharge),
    ...deviceOptions,
    devices: optional(
      list(
        'The devices behind one connection, in place of the fields of one.',
        ref(BatteryDevice),
        {
          minItems: 1,
          maxItems: limits.batteryDevices,
        },
      ),
    ),
    maxImport: optional(
      nonNegative(
        'The most that the site may draw in one hour. Batteries discharge to hold it. Charging never exceeds it, and a warning reports any excess that cannot be avoided.',
      ),
    ),
    maxExport: optional(
      nonNegative('The most that the site may export in one hour. Any more surplus is lost.'),
    ),
    buyFee: optional(bounded('Added to the price of each unit bought. Default 0.')),
    sellPrice: optional(
      bounded(
        'What a unit sent to the grid earns. A site with a load that could export needs this or `sellFee`. A home that expects no export may leave both out, and any surplus then earns nothing.',
      ),
    ),
    sellFee: optional(
      bounded("In place of `sellPrice`: a unit sent to the grid earns the slot's price less this."),
    ),
    peakCost: optional(
      nonNegative('The price of each unit by which the highest draw for one hour rises.'),
    ),
    peakSoFar: optional(
      nonNegative('The highest draw for one hour so far in this billing period. Default 0.'),
    ),
    slots: list('From now on. The first needs a `price`.', ref(BatterySlot), {
      minItems: 1,
      maxItems: limits.batterySlots,
    }),
    history: optional(ref(BatteryHistory)),
    explain,
    labels,
  },
);
export type BatteryDecisionRequest = Static<typeof BatteryDecisionRequest>;

const step = {
  amount: real('The energy at the meter: positive charges, and negative discharges.'),
  level: real('The level at the end of the slot.'),
};
const time = optional(text("The slot's label, if it had one."));

const BatteryStep = answer('BatteryStep', 'What all devices together do in one slot.', {
  ...step,
  grid: real('The flow at the connection: positive is drawn, and negative is exported.'),
  lost: real('The surplus that is neither stored nor exported.'),
  time,
});
export type BatteryStep = Static<typeof BatteryStep>;

const BatteryDeviceStep = answer('BatteryDeviceStep', 'What one device does in one slot.', {
  ...step,
  time,
});
export type BatteryDeviceStep = Static<typeof BatteryDeviceStep>;

const BatteryDevicePlan = answer('BatteryDevicePlan', 'What one device does now, and later.', {
  name: text('The name that was sent, or its default.'),
  ...step,
  endValue: real('The `endValue` that was sent, or its default.'),
  schedule: list('Every slot.', ref(BatteryDeviceStep)),
});

const BatteryControl = answer(
  'BatteryControl',
  'What to set the inverter of the first device that can discharge to, until the next request. It follows the meter, but keeps its level between max(`chargeTo`, min(level, `holdAt`)) and min(`exportTo`, max(level, `storeTo`)).',
  {
    chargeTo: real('Charge from the grid up to this level.'),
    holdAt: real('Cover the load down to this level.'),
    storeTo: real('Store the surplus up to this level. Always store a surplus over `maxExport`.'),
    exportTo: real('Sell down to this level.'),
    importLimit: orNull(
      real(
        'Keep the draw for one hour under this, before all of the above. Null if there is none.',
      ),
    ),
    mode: choice('The nearest setting for an inverter that knows only modes.', [
      'charge',
      'self-use',
      'hold',
      'feed-in',
      'export',
    ]),
  },
);
export type BatteryControl = Static<typeof BatteryControl>;

const BatteryExplanation = answer('BatteryExplanation', 'An answer in plain words.', { summary });

export const BatteryDecision = answer(
  'BatteryDecision',
  'What to do in the first slot, and the plan behind it. With `devices`, amounts and levels are their sums. `control` is absent if no device can discharge. No worst case in money is proven.',
  {
    ...step,
    control: optional(ref(BatteryControl)),
    chargeBelow: orNull(
      real(
        'The price in this slot below which it would charge. Null where no price would start or stop it, as when a target decides, and for several devices.',
      ),
    ),
    dischargeAbove: orNull(real('The price above which it would discharge, or null likewise.')),
    schedule: list(
      'Every slot. Where prices or loads are unknown, it is what would happen if each came as expected.',
      ref(BatteryStep),
    ),
    devices: optional(list('One for each of the `devices` sent.', ref(BatteryDevicePlan))),
    cost: real("The schedule's bill, with the load, the wear and the peak. A profit is negative."),
    saving: real(
      'Against batteries left idle, and cars that charge at once to their highest targets. What is left over counts at `endValue`.',
    ),
    endValue: real(
      'The `endValue` that was sent, or its default. With `devices`, it is that of the one under `control`, or else of the first.',
    ),
    exact: flag(
      'True if prices and loads are certain, and no schedule is cheaper by more than 2 millionths of the price of one slot at full power.',
    ),
    gap: orNull(
      real(
        'How much less the best schedule may cost. It is 0 if `exact`, and null if no bound is known, as where prices or loads are uncertain. A gap arises mostly in large sites with `minCharge`, and where selling pays more than buying.',
      ),
    ),
    warnings,
    explanation: optional(ref(BatteryExplanation)),
  },
);
export type BatteryDecision = Static<typeof BatteryDecision>;
