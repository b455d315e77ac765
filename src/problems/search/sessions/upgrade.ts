/** The migration that rewrites the sessions of formats 1 to 3 in format 4. */
import type * as api from '../../../../schemas/index.js';
import { shortfallBody } from '../../../answers/promised.js';
import { clamp } from '../../../core/numbers.js';
import { attempt, Problem } from '../../../errors.js';
import { assertShape, parseStored } from '../../../store/damage.js';
import type { Sql } from '../../../store/database.js';
import { type Curve, fractionAt } from '../maths/ladder/curve.js';
import { evaluateCurve, worstLosses } from '../maths/ladder/evaluate.js';
import { signed, worstPrice } from '../maths/market.js';
import type { PolicyEarnings } from '../maths/menu.js';
import { type Order, type Plan, readSize, type Totals } from '../maths/trading/order.js';
import { readSearch } from '../read.js';
import type { SessionTerms, State } from './record.js';
import { type FullSessionRow, listAllSessions } from './rows.js';
import { parseState } from './stored.js';

interface OldTerms extends Omit<SessionTerms, 'order' | 'revision' | 'defaults' | 'requiresSeq'> {
  format: number;
  order: Omit<Order, 'plan'> & { curve?: Curve };
  revised?: Pick<api.Revision, 'revision' | 'prediction'>;
  revisionNote?: Pick<api.Revision, 'at' | 'lastSeq' | 'pathsDigest'>;
}

type OldState = State & { rehearsal?: PolicyEarnings };

const OLD_SHAPE = { format: 0, settings: {}, order: { market: {} }, promised: {} };
const OLD_DEFAULTS = {
  side: 'sell',
  quantity: 1,
  objective: 'ratio',
  solver: 'auto',
  onOutOfBounds: 'accept',
  advised: false,
  sized: false,
  explain: false,
} as const;
const SESSIONS_PER_READ = 500;

export async function upgradeSessions(sql: Sql): Promise<void> {
  let page = await listAllSessions(sql, '', SESSIONS_PER_READ);
  while (page.length > 0) {
    for (const row of page) {
      const upgraded = attempt(() => upgradeSession(row));
      // A damaged session is left as it is, so that it stops neither the upgrade nor its own repair.
      if (upgraded instanceof Problem) continue;
      const { terms, state } = upgraded;
      await sql.all('UPDATE session_terms SET terms = ? WHERE uid = ?', [terms, row.uid]);
      await sql.all('UPDATE sessions SET state = ? WHERE uid = ?', [state, row.uid]);
    }
    page = await listAllSessions(sql, page.at(-1)!.key, SESSIONS_PER_READ);
  }
}

function upgradeSession(row: FullSessionRow): { terms: string; state: string } {
  const terms = upgradeTerms(parseStored<OldTerms>(row.terms, OLD_SHAPE));
  const { rehearsal, ...state }: OldState = parseState(row.state);
  state.policyEarnings = rehearsal;
  state.unrounded ??= totalsBeforeRounding(terms.order, state.bestPrice);
  return { terms: JSON.stringify(terms), state: JSON.stringify(state) };
}

function upgradeTerms({ format, revised, revisionNote, ...old }: OldTerms): SessionTerms {
  const { curve, ...order } = old.order;
  const settings = { ...OLD_DEFAULTS, ...old.settings };
  let plan = { kind: settings.advised ? 'advice' : 'schedule' } as Plan;
  if (curve) {
    assertShape(curve, [{ price: 0, fraction: 0, rate: 0 }]);
    plan = { kind: 'curve', curve };
  }
  // Format 1 has no figures in money, but it has the curve and the prediction that give them.
  if (format === 1 && curve) {
    const { shortfall } = evaluateCurve(curve, readSearch(settings).task);
    old.promised.shortfall = shortfallBody(shortfall, 1);
  }
  // Format 2 did not keep when a revision took effect.
  const revision = revised && { ...revised, at: null, lastSeq: null, ...revisionNote };
  return {
    ...old,
    settings,
    defaults: OLD_DEFAULTS,
    requiresSeq: false,
    order: { ...order, ...readSize(order), plan },
    revision,
  };
}

/** Format 1 kept only the totals in whole lots. The curve gives the exact amount, and its least value. */
function totalsBeforeRounding(order: Order, bestPrice: number | null): Totals | undefined {
  const { market, quantity, lots, plan } = order;
  if (!lots || bestPrice === null || plan.kind !== 'curve') return undefined;
  const best = clamp(bestPrice, market.minPrice, market.maxPrice);
  const filled = quantity * fractionAt(market, plan.curve, bestPrice);
  const { shortfall } = worstLosses(market, plan.curve)({ lower: best, upper: best });
  const value =
    quantity * (best - signed(market, shortfall)) - (quantity - filled) * worstPrice(market);
  return { filled, value };
}
