/** What one key's backlog does to another key's work. */
import { setImmediate } from 'node:timers/promises';
import t from 'tap';
import { limits } from '../../src/limits.js';
import { nextSlice } from '../../src/scheduling/pace.js';
import { GroupCommit } from '../../src/store/group-commit.js';
import { Store } from '../../src/store/store.js';

const [heavy, other] = ['heavy', 'other'].map((owner) => ({ owner, isWaiting: () => true }));
const range = (length: number) => Array.from({ length }, (_, at) => at);

function recordedGroups(mostWaiting = Infinity) {
  const groups: unknown[][] = [];
  const queue = new GroupCommit(async (jobs: unknown[]) => {
    groups.push(jobs);
    return jobs;
  }, mostWaiting);
  return { groups, queue };
}

t.test("a tick does not wait behind another key's batches, which keep their order", async (t) => {
  const { groups, queue } = recordedGroups();
  const backlog = range(20).map((at) => queue.submit(heavy!, at, 1));
  await Promise.all([...backlog, queue.submit(other!, 'tick', 0.01)]);
  t.strictSame(groups.flat(), [0, 'tick', ...range(20).slice(1)]);
});

t.test('a full queue of ticks refuses only its own key', async (t) => {
  const { queue } = recordedGroups(3);
  const results = await Promise.allSettled(
    [heavy, heavy, heavy, heavy, other].map((client) => queue.submit(client!, 'tick', 0.01)),
  );
  t.match(results[3], { reason: { code: 'overloaded', message: /storeQueue/ } });
  t.equal(results.filter(({ status }) => status === 'fulfilled').length, 4);
});

t.test('ticks whose client left while they waited are not stored', async (t) => {
  const { groups, queue } = recordedGroups();
  const gone = queue.submit({ owner: 'heavy', isWaiting: () => false }, 'gone', 0.01);
  await Promise.all([t.rejects(gone, /left/), queue.submit(heavy!, 'kept', 0.01)]);
  t.strictSame(groups, [['kept']]);
});

t.test('nor are they tried again behind a lock', async (t) => {
  let tries = 0;
  const queue = new GroupCommit(async (jobs: unknown[]) => jobs.map(() => (tries++, undefined)), 1);
  await t.rejects(queue.submit({ owner: 'heavy', isWaiting: () => tries < 3 }, 'tick', 1), /left/);
  t.equal(tries, 3);
});

t.test('other work for the database waits behind a bounded share of each key', async (t) => {
  const storeQueue = 200;
  const store = await Store.open('sqlite::memory:', undefined, { ...limits, storeQueue });
  t.teardown(() => store.close());
  const order: string[] = [];
  const work = (owner: string) =>
    store.forOwner(owner).transaction(() => setImmediate(order.push(owner)));
  const backlog = range(limits.storeWorkPerKey + storeQueue).map(() => work('heavy'));
  await Promise.all([t.rejects(work('heavy'), /storeQueue/), work('other'), ...backlog]);
  t.equal(order.indexOf('other'), limits.storeWorkPerKey);
});

t.test("long work does not wait behind all of another key's", async (t) => {
  const order: string[] = [];
  // The process has one queue of slices, which remembers what other test files' keys have used.
  const clients = [...Array(20).fill({ owner: 'many slices' }), { owner: 'one slice' }];
  await Promise.all(clients.map((each) => nextSlice(each).then(() => order.push(each.owner))));
  t.equal(order.indexOf('one slice'), 1);
});
