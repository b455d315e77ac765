/** Keyset pagination. A page is read in several queries, so that other requests run in between. */
import { setImmediate } from 'node:timers/promises';
import { DEFAULT_PAGE } from '../../schemas/index.js';
import { attempt, Problem } from '../errors.js';
import { idOf } from './identity.js';

interface Listing<Row, Item> {
  rowsPerRead: number;
  /** The rows whose ids come after `id`, in order. */
  rowsAfter(id: string, count: number): Promise<Row[]>;
  parse(row: Row): Item;
}

/** What a page has besides its items. */
export interface Paging {
  unreadable?: string[];
  next: string | null;
}

type Page<Item> = Paging & { items: Item[] };

export async function readPage<Row extends { key: string }, Item>(
  { after = '', limit = DEFAULT_PAGE }: { after?: string; limit?: number },
  listing: Listing<Row, Item>,
): Promise<Page<Item>> {
  const page: Page<Item> = { items: [], next: null };
  for (let left = limit; ; await setImmediate()) {
    // One row past the page shows whether there is a next one.
    const count = Math.min(left, listing.rowsPerRead);
    const rows = await listing.rowsAfter(after, count + 1);
    for (const row of rows.slice(0, count)) {
      after = idOf(row.key);
      const item = attempt(() => listing.parse(row));
      if (item instanceof Problem) (page.unreadable ??= []).push(after);
      else page.items.push(item);
    }
    if (rows.length <= count) return page;
    left -= count;
    if (left === 0) return { ...page, next: after };
  }
}
