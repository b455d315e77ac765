/** A session's terms as they are stored, and read back whichever release stored them. */
import { shortfallBody } from '../../../answers/promised.js';
import { parseTerms } from '../../../store/migrations.js';
import { evaluateCurve } from '../maths/ladder/evaluate.js';
import { readSearch } from '../read.js';
import type { SessionTerms } from './record.js';
import type { TermsRow } from './rows.js';

export function termsRow(uid: string, terms: SessionTerms): TermsRow {
  const { schedule, ...order } = terms.order;
  const bytes = schedule && Buffer.alloc(schedule.byteLength);
  schedule?.forEach((threshold, at) => bytes!.writeFloatLE(threshold, 4 * at));
  return {
    uid,
    terms: JSON.stringify({ ...terms, order }),
    schedule: bytes?.toString('base64') ?? null,
  };
}

/** Without its schedule, a session can be shown but cannot trade. */
export function parseSessionTerms(row: { terms: string; schedule?: string | null }): SessionTerms {
  const terms = parseTerms<SessionTerms>(row.terms);
  const { order, promised } = terms;
  // Format 1 has no figures in money, but it has the curve and the prediction that give them.
  promised.shortfall ??= shortfallBody(
    evaluateCurve(order.curve!, readSearch(terms.settings).task).shortfall,
    1,
  );
  // JSON has no Infinity.
  order.guard &&= {
    ratio: order.guard.ratio ?? Infinity,
    shortfall: order.guard.shortfall ?? Infinity,
  };
  if (row.schedule) {
    const bytes = Buffer.from(row.schedule, 'base64');
    order.schedule = new Float32Array(bytes.length / 4).map((_, at) => bytes.readFloatLE(4 * at));
  }
  return terms;
}
