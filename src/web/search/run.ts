/** Sends the prices through a real session. */
import type { SearchPolicy, Session, Tick, TickAnswer } from '../../../schemas/index.js';
import { call, type Post } from '../api.js';
import type { SearchRequest } from './request.js';

export const SESSIONS_PATH = 'search/sessions';

export interface Run {
  closed: Session;
  results: TickAnswer[];
}

export interface Answer extends Run {
  /** For a plan that is a ladder. */
  policy?: SearchPolicy;
  /** For a guarded schedule: the same prices with no cap. */
  unguarded?: Run;
}

export function listPosts({ market, order, ticks }: SearchRequest): Post[] {
  return [
    [SESSIONS_PATH, { id: 'demo', ...market, ...order }],
    [`${SESSIONS_PATH}/demo/ticks`, { ticks }],
  ];
}

export async function ask(request: SearchRequest): Promise<Answer> {
  const { plan, market, order, isGuarded, ticks } = request;
  const own = await run({ ...market, ...order }, ticks);
  if (plan === 'interval' || plan === 'none') {
    return { ...own, policy: await call<SearchPolicy>('POST', 'search/policy', market) };
  }
  if (plan !== 'paths' || !isGuarded) return own;
  const uncapped = { ...market, ...order, maxShortfall: undefined, maxRobustness: undefined };
  return { ...own, unguarded: await run(uncapped, ticks) };
}

async function run(terms: object, ticks: Tick[]): Promise<Run> {
  const { id } = await call<Session>('POST', SESSIONS_PATH, terms);
  const path = `${SESSIONS_PATH}/${id}`;
  try {
    const { results } = await call<Pick<Run, 'results'>>('POST', `${path}/ticks`, { ticks });
    return { results, closed: await call<Session>('GET', path) };
  } finally {
    // The session is only a demonstration, so it is not left in the database.
    await call('DELETE', path);
  }
}
