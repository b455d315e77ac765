/** A year of rentals through two replicas that are killed, with every request retried and some repeated. */
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import t from 'tap';
import { sum } from '../../src/core/numbers.js';
import { seededRandom } from '../../src/core/random.js';
import { follow, makeWorld, plainBill, WORLD_BUY_COST } from '../learners/closed-loop.js';
import { onBothEngines } from '../support/app.js';
import { startServer } from '../support/binary.js';

const LEARNER = '/ski-rental/learners/lifts';
const REQUESTS_PER_KILL = 400;

onBothEngines(t, async (t, newDatabase) => {
  const settings = { DATABASE_URL: await newDatabase(), LOG_LEVEL: 'silent' };
  const replicas = [await startServer(settings), await startServer(settings)];
  const random = seededRandom(3);
  let restarted = Promise.resolve();
  let [requests, kills] = [0, 0];
  t.teardown(() => restarted.then(() => Promise.all(replicas.map((replica) => replica.stop()))));

  async function kill(at: number) {
    await sleep(2 * random());
    await replicas[at]!.stop('SIGKILL');
    kills++;
    replicas[at] = await startServer(replicas[at]!.env);
  }

  async function postUntilAnswered(path: string, body: object) {
    const first = Math.floor(2 * random());
    if (++requests % REQUESTS_PER_KILL === 0) {
      await restarted;
      restarted = kill(first);
    }
    for (let at = first; ; at = 1 - at) {
      const answer = await replicas[at]!.post(path, body).catch(() => undefined);
      if (!answer || answer.status === 503) continue;
      assert.ok(answer.status < 300, JSON.stringify(answer.body));
      return answer.body;
    }
  }

  /** One in five is sent twice at once, as after a timeout. */
  async function post(path: string, body: object) {
    const copies = random() < 0.2 ? [body, body] : [body];
    const answers = await Promise.all(copies.map((copy) => postUntilAnswered(path, copy)));
    if (path.endsWith('/decision')) assert.deepEqual(answers.at(-1), answers[0]);
    return answers[0];
  }

  // Every other one of five a day.
  const rentals = makeWorld('good', 7, 1825).filter((_, at) => at % 2 === 0);
  await post('/ski-rental/learners', { id: 'lifts', buyCost: WORLD_BUY_COST });
  const buyDays = await follow(post, LEARNER, rentals);
  await restarted;
  t.ok(kills >= 3, `${kills} kills`);

  const bill = sum(rentals.map(({ days }, at) => plainBill(WORLD_BUY_COST, buyDays[at]!, days)));
  const served = Object.fromEntries(rentals.map(({ id }, at) => [id, buyDays[at]]));
  for (const replica of replicas) {
    const count = rentals.length;
    t.hasStrict(await replica.ok(LEARNER), {
      outcomes: count,
      report: { rentals: count, open: 0, bill },
    });
    const listed = (await replica.ok(`${LEARNER}/rentals?limit=1000`)).rentals;
    t.strictSame(Object.fromEntries(listed.map(({ id, buyDay }: any) => [id, buyDay])), served);
  }
});
