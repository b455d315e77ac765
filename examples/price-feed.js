// Sells 1,000 units into a feed of bids by a deadline, through a stream that survives restarts of
// the service. Each row of the file has a time, a bid, and the size that the bid is good for.
//   node examples/price-feed.js examples/bids.csv cargo-18
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { request } from 'node:http';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';

const { WHENTO_URL = 'http://127.0.0.1:3000', WHENTO_KEY = '', PACE_MS = '5' } = process.env;
const [file = 'examples/bids.csv', id = 'cargo-18'] = process.argv.slice(2);
const headers = (type) => ({ 'content-type': type, authorization: `Bearer ${WHENTO_KEY}` });

const session = {
  id,
  quantity: 1000,
  lotSize: 1,
  minPrice: 40,
  maxPrice: 120,
  prediction: { lower: 80, upper: 95, confidence: 0.8 },
  objective: 'shortfall',
  sized: true,
  deadline: '2025-03-03T15:45:00Z',
};

// The feed's own position is the seq, so a tick has the same number however often it is sent.
const rows = readFileSync(file, 'utf8').trim().split('\n').slice(1);
const ticks = rows.map((row, at) => {
  const [time, price, size] = row.split(',');
  return { seq: at + 1, time, price: Number(price), size: Number(size) };
});

// A real client keeps its books in a database, and reads them from there at its start.
const books = { filled: 0, value: 0, lastSeq: 0, isClosed: false };

/**
 * Books the rise in the totals, and not the tick's amount and price. A resent tick may answer with
 * the totals of later ones, and those trades were made at their own prices.
 */
function book({ seq, filled, value, status }) {
  if (filled > books.filled) {
    const money = (value - books.value).toFixed(2);
    console.log(`tick ${seq}: sell ${filled - books.filled} for ${money}`);
    Object.assign(books, { filled, value });
  }
  books.lastSeq = seq;
  books.isClosed = status === 'closed';
}

function failure(problem) {
  return Object.assign(new Error(problem.detail), { status: problem.status });
}

async function createSession() {
  const response = await fetch(`${WHENTO_URL}/search/sessions`, {
    method: 'POST',
    headers: headers('application/json'),
    body: JSON.stringify(session),
  });
  if (!response.ok) throw failure(await response.json());
}

async function sendTicks(stream) {
  for (const tick of ticks.slice(books.lastSeq)) {
    if (stream.destroyed) return;
    stream.write(`${JSON.stringify(tick)}\n`);
    await sleep(Number(PACE_MS));
  }
  stream.end();
}

async function streamTheRest() {
  const stream = request(`${WHENTO_URL}/search/sessions/${id}`, {
    method: 'POST',
    headers: headers('application/x-ndjson'),
  });
  stream.setTimeout(30_000, () => stream.destroy(new Error('no answer')));
  // A lost connection also ends the answers, which is where it is handled.
  stream.on('error', () => {}).flushHeaders();
  const [response] = await once(stream, 'response');
  const lines = createInterface({ input: response });
  void sendTicks(stream);
  try {
    for await (const line of lines) {
      const answer = JSON.parse(line);
      if (!answer.seq) throw failure(answer.error ?? answer);
      book(answer);
      if (books.isClosed) return;
    }
  } finally {
    lines.close();
    stream.destroy();
  }
}

while (!books.isClosed && books.lastSeq < ticks.length) {
  try {
    await createSession();
    await streamTheRest();
  } catch (error) {
    // A refusal would only be refused again. Anything else may pass.
    if (error.status < 500 && error.status !== 408 && error.status !== 429) throw error;
    console.error(`reconnecting after tick ${books.lastSeq}: ${error.message}`);
    await sleep(250);
  }
}
console.log(`sold ${books.filled} for ${books.value.toFixed(2)}`);
