// Sells 1,000 units into a feed of bids with a generated client, in one request for each price.
// Each row of the file has a time, a bid, and the size that the bid is good for.
//   npm install openapi-fetch
//   npx openapi-typescript http://localhost:3000/openapi.json -o examples/whento.d.ts
//   node examples/send-ticks.js examples/bids.csv cargo-19
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import createClient from 'openapi-fetch';

const { WHENTO_URL = 'http://127.0.0.1:3000', WHENTO_KEY = '' } = process.env;
const [file = 'examples/bids.csv', id = 'cargo-19'] = process.argv.slice(2);

/** @type {import('openapi-fetch').Client<import('./whento.js').paths>} */
const whento = createClient({
  baseUrl: WHENTO_URL,
  headers: { authorization: `Bearer ${WHENTO_KEY}` },
});

/**
 * Sends the same request again after no answer, a 408, a 429 or a 503.
 * @template Answer
 * @param {() => Promise<{ data?: Answer, error?: { detail: string }, response: Response }>} send
 */
async function withRetries(send) {
  for (let attempt = 1; attempt <= 8; attempt++) {
    const result = await send().catch(() => undefined);
    if (result?.data) return result.data;
    if (result && ![408, 429, 503].includes(result.response.status)) {
      throw new Error(result.error?.detail);
    }
    await sleep(100 * 2 ** attempt);
  }
  throw new Error('whento is not answering.');
}

await withRetries(() =>
  whento.POST('/search/sessions', {
    body: {
      id,
      quantity: 1000,
      lotSize: 1,
      minPrice: 40,
      maxPrice: 120,
      objective: 'shortfall',
      sized: true,
      deadline: '2025-03-03T15:45:00Z',
    },
  }),
);

// A real client keeps its books in a database.
const books = { filled: 0, value: 0 };
const rows = readFileSync(file, 'utf8').trim().split('\n').slice(1);
for (const [at, row] of rows.entries()) {
  const [time, price, size] = row.split(',');
  const body = { seq: at + 1, time, price: Number(price), size: Number(size) };
  const { filled, value, status } = await withRetries(() =>
    whento.POST('/search/sessions/{id}', { params: { path: { id } }, body }),
  );
  // Book the rise in the totals, and not the tick's amount, so that a retry is never booked twice.
  if (filled > books.filled) {
    const money = (value - books.value).toFixed(2);
    console.log(`tick ${body.seq}: sell ${filled - books.filled} for ${money}`);
    Object.assign(books, { filled, value });
  }
  if (status === 'closed') break;
}
console.log(`sold ${books.filled} for ${books.value.toFixed(2)}`);
