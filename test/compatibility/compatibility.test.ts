/** Replays what record.ts saw of each release against the current build. */
import { readdirSync, readFileSync } from 'node:fs';
import t from 'tap';
import { ROOT } from '../support/binary.js';
import { breaks } from './compare.js';
import { observe } from './observe.js';

const RELEASES = 'test/fixtures/releases';

for (const file of readdirSync(RELEASES)) {
  t.test(`the release ${file.replace('.json', '')}`, async (t) => {
    const { script, seen: released } = JSON.parse(readFileSync(`${RELEASES}/${file}`, 'utf8'));
    const present = await observe(ROOT, script);
    for (const kind of ['requests', 'commands', 'calls'] as const) {
      for (const [at, sent] of script[kind].entries()) {
        const label = JSON.stringify({ ...sent, input: undefined });
        t.strictSame(breaks(sent, released[kind][at], present[kind][at]), [], label);
      }
    }
    t.strictSame(
      breaks({}, released.app, present.app),
      [],
      'buildApp and Problem work as they did',
    );
    t.strictSame(
      released.names.filter((name: string) => !present.names.includes(name)),
      [],
      'no export, operation, field, metric, page, flag or variable is gone',
    );
  });
}

t.test('the comparison lets additions through, and nothing else', async (t) => {
  const clipped = { code: 'prediction_clipped', detail: 'It was clipped.' };
  const body = { buyDay: 6, solver: 'highs', guarantee: { drcr: 1.3 }, warnings: [clipped] };
  const passes = (change: object, sent = {}) =>
    breaks(sent, { body }, { body: { ...body, ...change } }).length === 0;
  t.ok(passes({ shortfall: 3, warnings: [{ code: 'few_samples' }, clipped] }), 'additions');
  t.ok(passes({ solver: 'direct', guarantee: { drcr: 1.2999 } }), 'a better solver');
  t.notOk(passes({ solver: 'direct', guarantee: { drcr: 1.3001 } }), 'a worse solver');
  t.notOk(passes({ solver: 'direct' }, { body: { solver: 'highs' } }), 'a solver not asked for');
  t.notOk(passes({ buyDay: 7 }), 'another day');
  t.notOk(passes({ buyDay: undefined }), 'a lost field');
  t.notOk(passes({ warnings: [] }), 'a lost warning');
  t.notOk(passes({ warnings: [{ ...clipped, detail: 'Other words.' }] }), 'another message');
});
