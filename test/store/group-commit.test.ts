import t, { type Test } from 'tap';
import { Problem } from '../../src/errors.js';
import { Outage } from '../../src/store/database.js';
import { GroupCommit } from '../../src/store/group-commit.js';
import { setLimits } from '../support/app.js';
import { openStore } from '../support/sql.js';

const FULL_GROUP = 2000;
const range = (length: number) => Array.from({ length }, (_, at) => at);

/** Each row is the list of the changes that it has had. `onLock` may throw, or name the busy rows. */
async function recorded(t: Test, onLock: (keys: string[]) => string[] = () => []) {
  const store = await openStore('sqlite::memory:');
  t.teardown(() => store.close());
  const groups: unknown[][] = [];
  const commits = new GroupCommit<unknown[], null>(store, {
    async lock(_sql, inputs) {
      const keys = [...inputs.keys()];
      const busy = new Set(onLock(keys));
      return {
        rows: new Map(keys.filter((key) => key !== 'missing').map((key) => [key, []])),
        busy,
      };
    },
    write: async (_sql, rows) => void groups.push(rows.flat()),
    notFound: (key) => new Problem('not_found', key),
  });
  const submit = (key: string, name: unknown, size = 1) =>
    commits.submit(key, { input: null, size, run: (row) => row.push(name) });
  return { groups, submit };
}

t.test('changes that arrive together share a transaction', async (t) => {
  const { groups, submit } = await recorded(t);
  const missing = t.rejects(submit('missing', 0), { code: 'not_found' });
  await Promise.all([submit('a', 1), submit('b', 2), submit('a', 3), missing]);
  t.strictSame(groups, [[1, 3, 2]]);
});

t.test("a change does not wait behind another row's backlog, which keeps its order", async (t) => {
  const { groups, submit } = await recorded(t);
  const backlog = range(20).map((at) => submit('heavy', at, FULL_GROUP));
  await Promise.all([...backlog, submit('other', 'tick')]);
  t.strictSame(groups.flat(), [0, 'tick', ...range(20).slice(1)]);
});

t.test('the changes of a busy row are tried again, before its later ones', async (t) => {
  let tries = 0;
  const { groups, submit } = await recorded(t, () => (++tries < 3 ? ['held'] : []));
  const first = submit('held', 'first');
  await submit('free', 'other');
  await Promise.all([first, submit('held', 'second')]);
  t.strictSame(groups.flat(), ['other', 'first', 'second']);
});

t.test('a row that stays busy fails after lockSeconds', async (t) => {
  setLimits(t, { lockSeconds: 0.05 });
  const { submit } = await recorded(t, () => ['held']);
  await t.rejects(submit('held', 1), { code: 'storage_unavailable', message: /lockSeconds/ });
});

t.test('a row that breaks its transaction fails alone, and an outage fails all', async (t) => {
  const { submit } = await recorded(t, (keys) => {
    if (keys.includes('down')) throw new Outage(null);
    if (keys.includes('bad')) throw new Error('bad');
    return [];
  });
  const statuses = async (keys: string[], size: number) =>
    (await Promise.allSettled(keys.map((key) => submit(key, 0, size)))).map(({ status }) => status);
  const [ok, failed] = ['fulfilled', 'rejected'];
  t.strictSame(await statuses(['a', 'b', 'bad', 'c', 'd'], 1), [ok, ok, failed, ok, ok]);
  t.strictSame(await statuses(['down', 'waiting'], FULL_GROUP), [failed, failed]);
  t.strictSame(await statuses(['later'], 1), [ok]);
});

t.test('a full queue refuses only its own row', async (t) => {
  setLimits(t, { storeQueue: 3 });
  const { submit } = await recorded(t);
  const results = await Promise.allSettled(['a', 'a', 'a', 'a', 'b'].map((key) => submit(key, 0)));
  t.match(results[3], { reason: { code: 'overloaded', message: /storeQueue/ } });
  t.equal(results.filter(({ status }) => status === 'fulfilled').length, 4);
});
