/** A session's terms as they are stored, and read back whichever release stored them. */
import { shortfallBody } from '../../../answers/promised.js';
import { clamp } from '../../../core/numbers.js';
import { assertShape, Damage } from '../../../store/damage.js';
import { FORMAT, parseTerms } from '../../../store/migrations.js';
import { type Curve, fractionAt } from '../maths/ladder/curve.js';
import { evaluateCurve, worstLosses } from '../maths/ladder/evaluate.js';
import { signed, worstPrice } from '../maths/market.js';
import type { Schedule } from '../maths/schedule/schedule.js';
import { type Order, type Plan, readSize } from '../maths/trading/order.js';
import { readSearch } from '../read.js';
import type { SessionTerms, State } from './record.js';
import type { TermsRow } from './rows.js';

/** In the JSON, a curve stands in place of the plan. A schedule has a column of its own. */
type StoredTerms = Omit<SessionTerms, 'order'> & {
  order: Omit<Order, 'plan' | 'maxPerTick'> & { curve?: Curve; maxPerTick?: number };
};

const TERMS_SHAPE = {
  settings: { quantity: 0 },
  order: { market: { side: '', minPrice: 0, maxPrice: 0 }, quantity: 0 },
  promised: { guarantee: {}, ranges: [{}], warnings: [{}] },
  createdAt: 0,
};
const CURVE_SHAPE = [{ price: 0, fraction: 0, rate: 0 }];
const STATE_SHAPE = { status: '', filled: 0, value: 0, lastSeq: 0, updatedAt: 0 };

export function termsRow(uid: string, terms: SessionTerms): TermsRow {
  const { plan, ...order } = terms.order;
  const curve = plan.kind === 'curve' ? plan.curve : undefined;
  const { maxPerTick } = terms.settings;
  const stored: StoredTerms = { ...terms, order: { ...order, maxPerTick, curve } };
  const schedule = plan.kind === 'schedule' ? encodeSchedule(plan.schedule) : null;
  return { uid, terms: JSON.stringify(stored), schedule };
}

/** A row that was read without its schedule can be shown, but cannot trade. */
export function parseSessionTerms(row: { terms: string; schedule?: string | null }): SessionTerms {
  const stored = parseTerms<StoredTerms>(row.terms, FORMAT);
  assertShape(stored, TERMS_SHAPE);
  const { curve, guard, ...rest } = stored.order;
  if (curve) assertShape(curve, CURVE_SHAPE);
  const plan: Plan = curve
    ? { kind: 'curve', curve }
    : stored.settings.advised
      ? { kind: 'advice' }
      : { kind: 'schedule', schedule: decodeSchedule(row.schedule) };
  const order: Order = { ...rest, ...readSize(rest), plan };
  // JSON has no Infinity.
  if (guard) {
    order.guard = { ratio: guard.ratio ?? Infinity, shortfall: guard.shortfall ?? Infinity };
  }
  return upgradeTerms({ ...stored, order });
}

/** Format 1 has no figures in money, but it has the curve and the prediction that give them. */
function upgradeTerms(terms: SessionTerms): SessionTerms {
  const { plan } = terms.order;
  if (terms.format > 1 || plan.kind !== 'curve') return terms;
  const { shortfall } = evaluateCurve(plan.curve, readSearch(terms.settings).task);
  return { ...terms, promised: { ...terms.promised, shortfall: shortfallBody(shortfall, 1) } };
}

/** The terms come first: a state in a newer format is not damaged, whatever its shape. */
export function readState(terms: SessionTerms, stored: object): State {
  assertShape(stored, STATE_SHAPE);
  return upgradeState(terms, stored as State);
}

/** Format 1 has no totals from before rounding to lots. The curve gives the amount, and its least value. */
function upgradeState({ order }: SessionTerms, state: State): State {
  const { market, quantity, lots, plan } = order;
  const { bestPrice } = state;
  if (!lots || state.unrounded || bestPrice === null || plan.kind !== 'curve') return state;
  const best = clamp(bestPrice, market.minPrice, market.maxPrice);
  const filled = quantity * fractionAt(market, plan.curve, bestPrice);
  const { shortfall } = worstLosses(market, plan.curve)({ lower: best, upper: best });
  const value =
    quantity * (best - signed(market, shortfall)) - (quantity - filled) * worstPrice(market);
  return { ...state, unrounded: { filled, value } };
}

function encodeSchedule(schedule: Schedule): string {
  const bytes = Buffer.alloc(schedule.byteLength);
  schedule.forEach((threshold, at) => bytes.writeFloatLE(threshold, 4 * at));
  return bytes.toString('base64');
}

function decodeSchedule(text?: string | null): Schedule {
  if (text === null || text === '') throw new Damage(new Error('The session has no plan.'));
  const bytes = Buffer.from(text ?? '', 'base64');
  return new Float32Array(bytes.length / 4).map((_, at) => bytes.readFloatLE(4 * at));
}
