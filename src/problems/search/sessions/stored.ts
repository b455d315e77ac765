/** A session's terms and state as they are stored: JSON, with any schedule in a column of its own. */
import { assertShape, Damage, parseStored } from '../../../store/damage.js';
import type { Schedule } from '../maths/schedule/schedule.js';
import type { SessionTerms, State } from './record.js';
import type { TermsRow } from './rows.js';

const TERMS_SHAPE = {
  settings: { quantity: 0 },
  order: { market: { side: '', minPrice: 0, maxPrice: 0 }, quantity: 0, plan: { kind: '' } },
  promised: { guarantee: {}, ranges: [{}], warnings: [{}] },
  createdAt: 0,
};
const PLAN_KINDS = ['curve', 'schedule', 'advice'];
const CURVE_SHAPE = [{ price: 0, fraction: 0, rate: 0 }];
const STATE_SHAPE = { status: '', filled: 0, value: 0, lastSeq: 0, updatedAt: 0 };

export function termsRow(uid: string, terms: SessionTerms): TermsRow {
  const { plan } = terms.order;
  return {
    uid,
    terms: JSON.stringify(terms, (name, value: unknown) =>
      name === 'schedule' ? undefined : value,
    ),
    schedule: plan.kind === 'schedule' ? encodeSchedule(plan.schedule) : null,
  };
}

/** A row that was read without its `schedule` column can be shown, but cannot trade. */
export function parseTerms(row: { terms: string; schedule?: string | null }): SessionTerms {
  const terms = parseStored<SessionTerms>(row.terms, TERMS_SHAPE);
  const { plan, guard } = terms.order;
  if (!PLAN_KINDS.includes(plan.kind)) throw new Damage(new Error('The session has no plan.'));
  if (plan.kind === 'curve') assertShape(plan.curve, CURVE_SHAPE);
  if (plan.kind === 'schedule' && row.schedule !== undefined) {
    plan.schedule = decodeSchedule(row.schedule);
  }
  // JSON writes Infinity, which is no cap, as null.
  if (guard) {
    guard.ratio ??= Infinity;
    guard.shortfall ??= Infinity;
  }
  return terms;
}

export function parseState(json: string): State {
  return parseStored(json, STATE_SHAPE);
}

function encodeSchedule(schedule: Schedule): string {
  const bytes = Buffer.alloc(schedule.byteLength);
  schedule.forEach((threshold, at) => bytes.writeFloatLE(threshold, 4 * at));
  return bytes.toString('base64');
}

function decodeSchedule(text: string | null): Schedule {
  if (!text) throw new Damage(new Error('The session has no schedule.'));
  const bytes = Buffer.from(text, 'base64');
  return new Float32Array(bytes.length / 4).map((_, at) => bytes.readFloatLE(4 * at));
}
