// Sells 1,000 units over a price file, through one stream that survives restarts of the service.
//   node examples/price-feed.js examples/prices.csv cargo-18
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { request } from 'node:http';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';

const { WHENTO_URL = 'http://127.0.0.1:3000', WHENTO_KEY = '', PACE_MS = '5' } = process.env;
const [file = 'examples/prices.csv', id = 'cargo-18'] = process.argv.slice(2);
const headers = (type) => ({ 'content-type': type, authorization: `Bearer ${WHENTO_KEY}` });

// The feed's own position is the seq, so a tick has the same number however often it is sent.
const rows = readFileSync(file, 'utf8').trim().split('\n').slice(1);
const ticks = rows.map((row, at) => ({
  price: Number(row.split(',')[1]),
  seq: at + 1,
  final: at === rows.length - 1,
}));

let answered = 0;
// A real client reads this from its broker or ledger at start.
let sold = 0;

/** Trading up to the highest `filled` seen is what makes a lost or repeated answer harmless. */
function act({ seq, price, amount, filled }) {
  // A resent tick that never traded reports today's total. The ticks that made it are answered next.
  if (amount > 0 && filled > sold) {
    console.log(`tick ${seq}: sell ${filled - sold} at ${price}`);
    sold = filled;
  }
  answered = seq;
}

function failure(problem) {
  return Object.assign(new Error(problem.detail), { status: problem.status });
}

async function createSession() {
  const prediction = { lower: 80, upper: 95, confidence: 0.8 };
  const body = JSON.stringify({
    id,
    quantity: 1000,
    lotSize: 1,
    minPrice: 40,
    maxPrice: 120,
    prediction,
  });
  const response = await fetch(`${WHENTO_URL}/search/sessions`, {
    method: 'POST',
    headers: headers('application/json'),
    body,
  });
  if (!response.ok) throw failure(await response.json());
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
  void (async () => {
    for (const tick of ticks.slice(answered)) {
      if (stream.destroyed) return;
      stream.write(`${JSON.stringify(tick)}\n`);
      await sleep(Number(PACE_MS));
    }
    stream.end();
  })();
  try {
    for await (const line of createInterface({ input: response })) {
      const answer = JSON.parse(line);
      if (!answer.seq) throw failure(answer.error ?? answer);
      act(answer);
    }
  } finally {
    stream.destroy();
  }
}

while (answered < ticks.length) {
  try {
    await createSession();
    await streamTheRest();
  } catch (error) {
    // A refusal would only be refused again. Anything else may pass.
    if (error.status < 500 && error.status !== 408 && error.status !== 429) throw error;
    console.error(`reconnecting after tick ${answered}: ${error.message}`);
    await sleep(250);
  }
}
console.log(`sold ${sold}`);
