/** A rental backend that tells a learner only what has happened so far, and keeps its own books. */
import { sum } from '../../src/core/numbers.js';
import { normal, type Random, seededRandom } from '../../src/core/random.js';

export const DAY_MS = 86_400_000;
export const EPOCH = Date.UTC(2015, 0, 1);
export const iso = (ms: number) => new Date(ms).toISOString();

export interface Rental {
  id: string;
  /** In milliseconds. */
  start: number;
  end: number;
  days: number;
  prediction?: object;
}

type Post = (path: string, body: object) => Promise<any>;

/** Sends each start and each end in order of time, and returns the buy day of each rental. */
export async function follow(post: Post, learner: string, rentals: readonly Rental[]) {
  const buyDays: (number | null)[] = [];
  let out: Rental[] = [];
  const endUpTo = async (now: number) => {
    const ended = out.filter(({ end }) => end <= now).sort((a, b) => a.end - b.end);
    out = out.filter(({ end }) => end > now);
    const outcomes = ended.map(({ id, end }) => ({ id, endedAt: iso(end) }));
    if (outcomes.length > 0) await post(`${learner}/outcomes`, { outcomes });
  };
  for (const rental of rentals) {
    const { id, start, prediction } = rental;
    await endUpTo(start);
    const body = { id, startedAt: iso(start), prediction };
    buyDays.push((await post(`${learner}/decision`, body)).buyDay);
    out.push(rental);
  }
  await endUpTo(Infinity);
  return buyDays;
}

/** At a plain price, with a rent of 1. */
export function plainBill(buyCost: number, buyDay: number | null, days: number) {
  return buyDay !== null && days >= buyDay ? buyDay - 1 + buyCost : days;
}

/** The lowest total that one buy day, chosen in hindsight, gives these rentals. */
export function bestFixedDayBill(buyCost: number, rentals: readonly Rental[]) {
  const candidates = new Set([1, ...rentals.map(({ days }) => days + 1)]);
  const totalOf = (day: number) => sum(rentals.map(({ days }) => plainBill(buyCost, day, days)));
  return Math.min(...Array.from(candidates, totalOf));
}

/** The usual lengths of the kinds of job, around a break-even of 20 days. */
const JOBS = [2, 4, 9, 20, 45, 90];
export const WORLD_BUY_COST = 20;

/** Each says which job's length to forecast for a rental of `job`, where `progress` runs from 0 to 1. */
export const FORECASTERS: Record<
  string,
  (job: number, progress: number, random: Random) => number | undefined
> = {
  none: () => undefined,
  good: (job) => job,
  useless: (_job, _progress, random) => Math.floor(random() * JOBS.length),
  drifting: (job, progress, random) => (random() > 2 * progress ? job : JOBS.length - 1 - job),
};

/** About five rentals start each day, so that some hundred are out at once. */
export function makeWorld(forecaster: string, seed: number, count = 2500) {
  const random = seededRandom(seed);
  let start = EPOCH;
  return Array.from({ length: count }, (_, at) => {
    start += Math.ceil(0.4 * DAY_MS * random());
    const job = Math.floor(JOBS.length * random() ** 1.3);
    const length = JOBS[job]! * Math.exp(0.5 * normal(random));
    const end = start + Math.ceil(length * DAY_MS);
    const named = FORECASTERS[forecaster]!(job, at / count, random);
    const usual = JOBS[named ?? job]! * Math.exp(0.05 * normal(random));
    const prediction = { lower: usual / 2.3, upper: usual * 2.3, confidence: 0.9 };
    const days = Math.ceil((end - start) / DAY_MS);
    return { id: `r-${at}`, start, end, days, job, ...(named !== undefined && { prediction }) };
  });
}

/** The learner's bill, beside those of the best single day and of the best day for each job. */
export async function scoreWorld(post: Post, forecaster: string, seed: number, count?: number) {
  const rentals = makeWorld(forecaster, seed, count);
  const { id } = await post('/ski-rental/learners', { buyCost: WORLD_BUY_COST });
  const buyDays = await follow(post, `/ski-rental/learners/${id}`, rentals);
  const byJob = JOBS.map((_, job) => rentals.filter((rental) => rental.job === job));
  return {
    id,
    bill: sum(rentals.map(({ days }, at) => plainBill(WORLD_BUY_COST, buyDays[at]!, days))),
    fixedDay: bestFixedDayBill(WORLD_BUY_COST, rentals),
    dayForEachJob: sum(byJob.map((jobs) => bestFixedDayBill(WORLD_BUY_COST, jobs))),
  };
}
