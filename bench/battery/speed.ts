/** The CPU time of a battery's decision through the library and its worker, with nothing cached. */
import { batteryDecision, type BatteryDecisionRequest } from '../../dist/src/index.js';
import { seededRandom } from '../../src/core/random.js';
import { madeUpHome, madeUpMarket } from '../../test/problems/battery/market.js';
import { full, median, printTable } from '../tools.js';

const WARM_UP = full(5, 0);
const RUNS = full(11, 1);
const losses = { chargeEfficiency: 0.92, dischargeEfficiency: 0.92 };
const home = { capacity: 13.5, level: 4, maxCharge: 1.25, maxDischarge: 1.25, ...losses };
const car = { capacity: 60, level: 14, maxCharge: 2.75, minCharge: 1.035, chargeEfficiency: 0.92 };

const knownDay = (seed: number, slot: (price: number, at: number) => object) =>
  madeUpMarket(1, 96, seed).prices.map((price, at) => ({ price, ...slot(price, at) }));
const loadAt = (at: number) => 0.3 - Math.max(0, 1.4 * Math.sin((Math.PI * (at - 24)) / 48));

function unknown(seed: number, slotsPerDay: number, days: number, slots = slotsPerDay) {
  const { prices, forecasts } = madeUpMarket(
    days + Math.ceil(slots / slotsPerDay),
    slotsPerDay,
    seed,
  );
  const now = days * slotsPerDay;
  const power = 12 / slotsPerDay;
  return {
    ...{ capacity: 1, level: 0.4, maxCharge: power, maxDischarge: power, wearCost: 10, ...losses },
    slots: forecasts
      .slice(now, now + slots)
      .map((forecast, at) => (at === 0 ? { forecast, price: prices[now] } : { forecast })),
    history: { prices: prices.slice(0, now), forecasts: forecasts.slice(0, now), slotsPerDay },
  };
}

function homeWithCar(seed: number, minCharge?: number) {
  const { loads, solar } = madeUpHome(2, 24, seed);
  const targets = [{ slot: 40, level: 48 }];
  return {
    devices: [
      { ...home, maxCharge: 5, maxDischarge: 5, dischargeToGrid: false },
      { ...car, maxCharge: 11, minCharge, lastSlot: 40, targets },
    ],
    ...{ maxImport: 17, maxExport: 7, sellPrice: 8 },
    slots: madeUpMarket(2, 24, seed).prices.map((price, at) => ({
      price,
      load: loads[at],
      solar: solar[at],
    })),
  };
}

function homeWithHistory(seed: number) {
  const { loads, solar } = madeUpHome(45, 96, seed);
  const slots = madeUpMarket(2, 96, seed).prices.map((price) => ({ price }));
  return { ...home, sellPrice: 0, slots, history: { loads, solar, slotsPerDay: 96 } };
}

function depot(seed: number, minCharge?: number) {
  const random = seededRandom(seed);
  const devices = Array.from({ length: full(100, 5) }, () => {
    const firstSlot = Math.floor(30 * random());
    const lastSlot = 60 + Math.floor(36 * random());
    const stay = { firstSlot, lastSlot, targets: [{ slot: lastSlot, level: 50 }] };
    return { ...car, level: 10 + 20 * random(), maxCharge: 11, minCharge, ...stay };
  });
  return { devices, maxImport: 300, slots: knownDay(seed, () => ({ hours: 0.25, load: 8 })) };
}

const cases: Record<string, (seed: number) => BatteryDecisionRequest> = {
  '96 known slots, a home with solar': (seed) => ({
    ...home,
    buyFee: 9,
    slots: knownDay(seed, (_, at) => ({ load: loadAt(at), sellPrice: 0 })),
  }),
  '96 known slots, a car with minCharge': (seed) => ({
    ...car,
    slots: knownDay(seed, (_, at) => (at === 95 ? { minLevel: 48 } : {})),
  }),
  '96 known slots, half of them negative': (seed) => ({
    ...home,
    slots: knownDay(seed, (price) => ({ price: price - 30 })),
  }),
  '96 known slots, selling above the price': (seed) => ({
    ...home,
    slots: knownDay(seed, (_, at) => ({ load: loadAt(at), sellPrice: 35 })),
  }),
  '48 known slots, a home with a car': (seed) => homeWithCar(seed),
  'The same with minCharge': (seed) => homeWithCar(seed, 1.4),
  '96 known slots, a depot of 100 cars': (seed) => depot(seed),
  'The depot with minCharge': (seed) => depot(seed, 4.1),
  '192 known slots, 45 days of load and sun': homeWithHistory,
  '24 unknown hours, 45 days of history': (seed) => unknown(seed, 24, 45),
  '288 unknown slots, 45 days of history': (seed) => unknown(seed, 288, 45),
  '2,000 unknown slots, 380 days of history': (seed) => unknown(seed, 288, 380, 2000),
};

export async function battery() {
  const rows = [];
  for (const [name, requestFor] of Object.entries(cases)) {
    const times: number[] = [];
    let exact = 0;
    for (let seed = -WARM_UP; seed < RUNS; seed++) {
      const request = requestFor(seed);
      const started = process.cpuUsage();
      const decision = await batteryDecision(request);
      if (seed < 0) continue;
      times.push(process.cpuUsage(started).user / 1000);
      exact += Number(decision.exact);
    }
    rows.push([name, median(times), Math.max(...times), `${exact} of ${RUNS}`]);
  }
  printTable(['Battery', 'Median, ms', 'Slowest, ms', 'Exact'], ...rows);
}
