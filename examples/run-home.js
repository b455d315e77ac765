// Runs a solar home's battery for two weeks, and asks for the inverter's settings in every hour.
//   node examples/run-home.js examples/home.csv
// The file's last days play the live meter, and the rows before them are the history.
import { readFileSync } from 'node:fs';

const { WHENTO_URL = 'http://127.0.0.1:3000', WHENTO_KEY = '' } = process.env;
const [file = 'examples/home.csv'] = process.argv.slice(2);

const rows = readFileSync(file, 'utf8')
  .trim()
  .split('\n')
  .slice(1)
  .map((row) => row.split(','))
  .map(([time, price, use, solar]) => ({ time, price: +price, use: +use, solar: +solar }));

const home = {
  capacity: 10,
  maxCharge: 5,
  maxDischarge: 5,
  chargeEfficiency: 0.95,
  dischargeEfficiency: 0.95,
  dischargeToGrid: false,
  sellPrice: 0.05,
};

/** What the inverter does by itself, and so what to fall back on when there is no answer. */
const SELF_USE = {
  chargeTo: 0,
  holdAt: 0,
  storeTo: home.capacity,
  exportTo: home.capacity,
  importLimit: null,
  mode: 'self-use',
};

async function askForControl(now, level) {
  // The prices are published up to midnight. Loads and solar output are known only for the past.
  const today = rows[now].time.slice(0, 10);
  const ahead = rows.slice(now).filter(({ time }) => time.startsWith(today));
  const past = rows.slice(Math.max(0, now - 45 * 24), now);
  const history = {
    prices: past.map(({ price }) => price),
    loads: past.map(({ use }) => use),
    solar: past.map(({ solar }) => solar),
    slotsPerDay: 24,
  };
  const body = { ...home, level, slots: ahead.map(({ price }) => ({ price })), history };
  try {
    const response = await fetch(`${WHENTO_URL}/battery/decision`, {
      method: 'POST',
      headers: { 'content-type': 'application/json', authorization: `Bearer ${WHENTO_KEY}` },
      body: JSON.stringify(body),
      signal: AbortSignal.timeout(30_000),
    });
    const answer = await response.json();
    if (!response.ok) throw new Error(answer.detail);
    for (const { detail } of answer.warnings) console.log(`${rows[now].time}: ${detail}`);
    return answer.control;
  } catch (error) {
    console.error(`${rows[now].time}: falling back on self-use. ${error.message}`);
    return SELF_USE;
  }
}

/** Stands in for the inverter and the meter through one hour. A real client only sets `control`. */
function liveThrough({ price, use, solar }, control, { level, bill }) {
  const load = use - solar;
  const amountTo = (to) =>
    to > level ? (to - level) / home.chargeEfficiency : (to - level) * home.dischargeEfficiency;
  const lowest = amountTo(Math.max(control.chargeTo, Math.min(level, control.holdAt)));
  const highest = amountTo(Math.min(control.exportTo, Math.max(level, control.storeTo)));
  const wanted = Math.min(Math.max(-load, lowest), highest);
  const withinImport = Math.min(wanted, (control.importLimit ?? Infinity) - load, home.maxCharge);
  const amount = Math.max(withinImport, -home.maxDischarge, amountTo(0));
  const stored = amount > 0 ? amount * home.chargeEfficiency : amount / home.dischargeEfficiency;
  const grid = load + amount;
  return {
    level: Math.min(Math.max(level + stored, 0), home.capacity),
    bill: bill + grid * (grid > 0 ? price : home.sellPrice),
  };
}

let planned = { level: 2, bill: 0 };
let unplanned = planned;
let lastMode;
for (let now = rows.length - 14 * 24; now < rows.length; now++) {
  const control = await askForControl(now, planned.level);
  if (control.mode !== lastMode) {
    console.log(`${rows[now].time}: ${control.mode}, at ${planned.level.toFixed(1)} kWh`);
  }
  lastMode = control.mode;
  planned = liveThrough(rows[now], control, planned);
  unplanned = liveThrough(rows[now], SELF_USE, unplanned);
}

console.log(
  `The bill is ${planned.bill.toFixed(2)}, against ${unplanned.bill.toFixed(2)} for self-use`,
);
