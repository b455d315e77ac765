/** Reads a session's terms, whichever release stored them. */
import { evaluateCurve } from '../core/search/evaluate.js';
import { shortfallBody } from '../decisions/promised.js';
import { readSearch } from '../decisions/search.js';
import { parseTerms } from '../store/migrations.js';
import type { Terms } from './record.js';

export function termsOf(json: string): Terms {
  const terms = parseTerms<Terms>(json);
  // Format 1 has no figures in money, but it has the curve and the prediction that give them.
  terms.promised.shortfall ??= shortfallBody(
    evaluateCurve(terms.order.curve, readSearch(terms.settings).task).shortfall,
    1,
  );
  return terms;
}
