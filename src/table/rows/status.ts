/** Notices a column that says which rentals have not ended, so that they do not pass as ended. */
import type { Labels } from '../cells/labels.js';
import { quote } from '../file-error.js';
import type { Column } from '../header/columns.js';
import { wordsOf } from '../header/names.js';

const OPEN =
  /^(still |is )?(on (rent|hire|loan)|open|out|ongoing|active|running|in (progress|use)|not returned)$/;

export function saysOpen(text: string): boolean {
  return OPEN.test(wordsOf(text));
}

export function mayTellStatus({ words, cells }: Column): boolean {
  return /\b(status|state)\b/.test(words) || saysOpen(words) || cells.some(saysOpen);
}

export function hintAtOpenRentals(
  all: Labels[],
  rows: number[],
  fates: Map<number, unknown>,
): string[] {
  return all.flatMap((labels) => {
    const { column, names } = labels;
    const id = names.findIndex(
      (name) => saysOpen(name) || (saysOpen(column.words) && /^(1|true|y|yes)$/i.test(name)),
    );
    if (!rows.some((_, at) => labels.idAt(at) === id && !fates.has(at))) return [];
    const match = quote(`${column.name || column.index + 1}=${names[id]}`);
    return `Rentals with ${match} were counted as ended. If they are not, add --still-open ${match}.`;
  });
}
