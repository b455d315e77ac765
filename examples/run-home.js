// Runs a solar home's battery and car for a week with a generated client, asking in every hour.
// The file's last days stand in for the live meter, and the rows before them are the history.
//   npm install openapi-fetch
//   npx openapi-typescript http://localhost:3000/openapi.json -o examples/whento.d.ts
//   node examples/run-home.js examples/home.csv
import { readFileSync } from 'node:fs';
import createClient from 'openapi-fetch';

const { WHENTO_URL = 'http://127.0.0.1:3000', WHENTO_KEY = '' } = process.env;
const [file = 'examples/home.csv'] = process.argv.slice(2);

/** @type {import('openapi-fetch').Client<import('./whento.js').paths>} */
const whento = createClient({
  baseUrl: WHENTO_URL,
  headers: { authorization: `Bearer ${WHENTO_KEY}` },
});

/**
 * @typedef {{ level: number, carLevel: number, bill: number }} State
 * @typedef {import('./whento.js').components['schemas']['BatteryControl']} Control
 * @typedef {{ control: Control, carAmount: number }} Settings
 */

const rows = readFileSync(file, 'utf8')
  .trim()
  .split('\n')
  .slice(1)
  .map((row) => row.split(','))
  .map(([time, price, use, solar]) => ({ time, price: +price, use: +use, solar: +solar }));

const SELL_PRICE = 0.05;
const battery = {
  name: 'home',
  capacity: 10,
  maxCharge: 5,
  maxDischarge: 5,
  chargeEfficiency: 0.95,
  dischargeEfficiency: 0.95,
  dischargeToGrid: false,
};
const car = { name: 'car', capacity: 60, maxCharge: 11 };
const stay = { arrives: 19, arrivesWith: 30, leaves: 7, needs: 45 };

const hourAt = (now = 0) => Number(rows[now].time.slice(11, 13));
const isCarHome = (now = 0) => hourAt(now) >= stay.arrives || hourAt(now) < stay.leaves;

/**
 * What the inverter and the charger do by themselves, which is the fallback if there is no answer.
 * @type {(now: number, state: State) => Settings}
 */
function unplanned(now, { carLevel }) {
  const full = battery.capacity;
  const levels = { chargeTo: 0, holdAt: 0, storeTo: full, exportTo: full };
  return {
    control: { ...levels, importLimit: null, mode: 'self-use' },
    carAmount: isCarHome(now) ? Math.min(car.maxCharge, stay.needs - carLevel) : 0,
  };
}

/** @type {(now: number, state: State) => Promise<Settings>} */
async function askWhento(now, state) {
  // The tariff is known a day ahead. Loads and solar output are known only for the past.
  const slots = rows.slice(now, now + 24).map(({ price }) => ({ price }));
  const past = rows.slice(Math.max(0, now - 45 * 24), now);
  const history = {
    prices: past.map(({ price }) => price),
    loads: past.map(({ use }) => use),
    solar: past.map(({ solar }) => solar),
    slotsPerDay: 24,
  };
  // `control` is for the first device that can discharge. The car is sent while it is plugged in.
  const lastSlot = (stay.leaves - 1 - hourAt(now) + 24) % 24;
  const targets = [{ slot: lastSlot, level: stay.needs }];
  const devices = [
    { ...battery, level: state.level },
    ...(isCarHome(now) ? [{ ...car, level: state.carLevel, lastSlot, targets }] : []),
  ];
  try {
    const { data, error } = await whento.POST('/battery/decision', {
      body: { devices, slots, history, sellPrice: SELL_PRICE },
      signal: AbortSignal.timeout(30_000),
    });
    if (!data?.control) throw new Error(error?.detail);
    for (const { detail } of data.warnings) console.log(`${rows[now].time}: ${detail}`);
    return { control: data.control, carAmount: data.devices?.[1]?.amount ?? 0 };
  } catch (error) {
    console.error(`${rows[now].time}: falling back on self-use. ${String(error)}`);
    return unplanned(now, state);
  }
}

/**
 * Stands in for the inverter, the charger and the meter through one hour. A real client only sets
 * the inverter from `control`, and the charger from the car's amount.
 * @type {(now: number, settings: Settings, state: State) => State}
 */
function liveThrough(now, { control, carAmount }, { level, carLevel, bill }) {
  const { price, use, solar } = rows[now];
  const { capacity, maxCharge, maxDischarge, chargeEfficiency, dischargeEfficiency } = battery;
  const load = use + carAmount - solar;
  const amountTo = (to = 0) =>
    to > level ? (to - level) / chargeEfficiency : (to - level) * dischargeEfficiency;
  const lowest = amountTo(Math.max(control.chargeTo, Math.min(level, control.holdAt)));
  const highest = amountTo(Math.min(control.exportTo, Math.max(level, control.storeTo)));
  const wanted = Math.min(Math.max(-load, lowest), highest);
  const withinImport = Math.min(wanted, (control.importLimit ?? Infinity) - load, maxCharge);
  const amount = Math.max(withinImport, -maxDischarge, amountTo(0));
  const stored = amount > 0 ? amount * chargeEfficiency : amount / dischargeEfficiency;
  const grid = load + amount;
  return {
    level: Math.min(Math.max(level + stored, 0), capacity),
    carLevel: isCarHome(now) ? carLevel + carAmount : stay.arrivesWith,
    bill: bill + grid * (grid > 0 ? price : SELL_PRICE),
  };
}

const start = rows.slice(0, -8 * 24).findLastIndex(({ time }) => time.endsWith('12:00'));
let planned = { level: 2, carLevel: stay.arrivesWith, bill: 0 };
let leftAlone = planned;
let lastMode;
for (let now = start; now < start + 7 * 24; now++) {
  const { time } = rows[now];
  if (hourAt(now) === stay.leaves) {
    console.log(`${time}: the car leaves with ${planned.carLevel.toFixed(1)} kWh`);
  }
  const settings = await askWhento(now, planned);
  const { mode } = settings.control;
  if (mode !== lastMode) console.log(`${time}: ${mode}, at ${planned.level.toFixed(1)} kWh`);
  lastMode = mode;
  planned = liveThrough(now, settings, planned);
  leftAlone = liveThrough(now, unplanned(now, leftAlone), leftAlone);
}

console.log(
  `The bill is ${planned.bill.toFixed(2)}, against ${leftAlone.bill.toFixed(2)} for self-use and charging the car at once`,
);
