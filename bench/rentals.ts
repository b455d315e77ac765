/** What a backend pays that follows a rental learner, and how long the learner's report takes. */
import { judge } from '../src/backtest/verdict.js';
import { sampleInterval } from '../src/core/prediction/intervals.js';
import { wholeDay } from '../src/core/prediction/scales.js';
import {
  follow,
  FORECASTERS,
  iso,
  makeWorld,
  plainBill,
  type Rental,
  scoreWorld,
  WORLD_BUY_COST,
} from '../test/learners/closed-loop.js';
import { type Server, startServer } from '../test/support/binary.js';
import { readTable, toRows } from './results/data.js';
import { full, median, printTable, QUIET } from './tools.js';

const SEEDS = full([11, 12, 13, 14, 15], [11]);

export async function rentalWorlds() {
  const server = await startServer(QUIET);
  const rows = [];
  for (const forecaster of Object.keys(FORECASTERS)) {
    const worlds = [];
    for (const seed of SEEDS) {
      worlds.push(await scoreWorld(server.ok, forecaster, seed, full(2500, 100)));
    }
    const spread = (values: number[]) =>
      [median(values), Math.min(...values), Math.max(...values)]
        .map((value) => value.toFixed(3))
        .join(' ');
    rows.push([
      forecaster,
      spread(worlds.map(({ bill, fixedDay }) => bill / fixedDay)),
      spread(
        worlds.map((each) => (each.fixedDay - each.bill) / (each.fixedDay - each.dayForEachJob)),
      ),
    ]);
  }
  printTable(
    ['Forecast', "Of the best fixed day's bill (median, least, most)", 'Gap closed'],
    ...rows,
  );
  await server.stop();
}

export async function rentalReport(folder: string) {
  const server = await startServer({ ...QUIET, DATABASE_URL: `sqlite:${folder}/report.db` });
  const path = '/ski-rental/learners/report';
  await server.ok('/ski-rental/learners', { id: 'report', buyCost: WORLD_BUY_COST });
  const rentals = makeWorld('good', 1, full(20_000, 200)).map((rental) => ({
    ...rental,
    start: rental.start - 1e11,
  }));
  for (let at = 0; at < rentals.length; at += 50) {
    const part = rentals.slice(at, at + 50);
    await Promise.all(
      part.map(({ id, start, prediction }) =>
        server.ok(`${path}/decision`, { id, startedAt: iso(start), prediction }),
      ),
    );
    await server.ok(`${path}/outcomes`, { outcomes: part.map(({ id, days }) => ({ id, days })) });
  }
  const times = [];
  while (times.length < 9) {
    const started = performance.now();
    await server.ok(path);
    times.push(performance.now() - started);
  }
  printTable(['Rentals', 'Report, ms'], [rentals.length, median(times)]);
  await server.stop();
}

type Grouped = Rental & { group: string };

/** Starts are in milliseconds, and lengths in seconds. */
type PastRental = { start: number; seconds: number; group: string };

export async function rentalReplay() {
  const trips = toRows(readTable('bikes')).map((row) => ({
    start: Date.parse(`${row['start_date']}Z`),
    seconds: Number(row['duration']),
    group: row['subscription_type']!,
  }));
  await compareLearners('Bike trips, at 15', trips, 15, 60);
  // A machine that is still running is taken to end with the trace.
  const machines = toRows(readTable('machines')).map((row) => ({
    start: 1000 * Number(row['start_s']),
    seconds: Number(row['life_s']),
    group: row['flavor']!,
  }));
  await compareLearners('Virtual machines, at 3', machines, 3, 3600);
}

async function compareLearners(
  title: string,
  past: PastRental[],
  buyCost: number,
  periodSeconds: number,
) {
  const rentals = past
    .toSorted((a, b) => a.start - b.start)
    .map(({ start, seconds, group }, at) => {
      const days = wholeDay(seconds / periodSeconds);
      return { id: `r-${at}`, start, end: start + 1000 * seconds, days, group };
    });

  const server = await startServer(QUIET);
  const billsOf = (sent: Grouped[], isSplit = false) =>
    followLearners(server, { buyCost, periodSeconds }, sent, isSplit);
  const own = {
    'One learner': await billsOf(rentals),
    'One learner, with forecasts': await billsOf(withForecasts(rentals)),
    'A learner for each group': await billsOf(rentals, true),
  };
  await server.stop();

  const times = Float64Array.from(rentals, ({ start }) => start);
  const simple = Object.entries({
    renting: null,
    'buying at once': 1,
    'break-even': Math.ceil(buyCost),
  }).map(([name, day]) => ({
    name,
    costs: Float64Array.from(rentals, ({ days }) => plainBill(buyCost, day, days)),
  }));
  const saving = (costs: Float64Array, rivals: typeof simple) => {
    const { against, saving, low, high } = judge({ name: 'learner', costs }, rivals, times).verdict;
    const bill = costs.reduce((total, cost) => total + cost, saving);
    const [middle, from, to] = [saving, low!, high!].map((each) =>
      ((100 * each) / bill).toFixed(1),
    );
    return `${middle} (${from} to ${to}) on ${against}`;
  };
  const alone = [{ name: 'one learner', costs: own['One learner'] }];
  printTable(
    [title, 'Bill', 'Saving, %', 'Saving, %'],
    ...Object.entries(own).map(([name, costs]) => [
      name,
      `${costs.reduce((total, cost) => total + cost)}`,
      saving(costs, simple),
      saving(costs, alone),
    ]),
  );
}

async function followLearners(
  server: Server,
  terms: { buyCost: number },
  rentals: Grouped[],
  isSplit: boolean,
) {
  const bills = new Map<Rental, number>();
  const groupOf = ({ group }: Grouped) => (isSplit ? group : '');
  for (const group of new Set(rentals.map(groupOf))) {
    const members = rentals.filter((rental) => groupOf(rental) === group);
    const { id } = await server.ok('/ski-rental/learners', terms);
    const buyDays = await follow(server.ok, `/ski-rental/learners/${id}`, members);
    members.forEach((rental, at) =>
      bills.set(rental, plainBill(terms.buyCost, buyDays[at]!, rental.days)),
    );
  }
  return Float64Array.from(rentals, (rental) => bills.get(rental)!);
}

/** Each gets an 80% interval from the last 200 rentals of its group that had ended when it began. */
function withForecasts(rentals: Grouped[]) {
  const byEnd = rentals.toSorted((a, b) => a.end - b.end);
  const lengths = new Map(rentals.map(({ group }) => [group, [] as number[]]));
  let ended = 0;
  return rentals.map((rental) => {
    for (; byEnd[ended]!.end < rental.start; ended++) {
      lengths.get(byEnd[ended]!.group)!.push(byEnd[ended]!.days);
    }
    const { prediction } = sampleInterval(lengths.get(rental.group)!.slice(-200), 0.8);
    return { ...rental, ...(prediction.upper !== null && { prediction }) };
  });
}
