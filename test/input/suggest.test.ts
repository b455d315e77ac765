import t from 'tap';
import { SkiRentalPolicyRequest } from '../../schemas/index.js';
import { nearSpelling } from '../../src/input/suggest.js';
import { jsonChecker } from '../../src/input/validate.js';

t.test('a misspelling is mended, but never into its opposite', async (t) => {
  const known = ['maxPerTick', 'minLevel', 'maxExport', 'minPrice', 'maxPrice'];
  for (const [sent, near] of [
    ['max_per_tik', 'maxPerTick'],
    ['mxaPerTick', 'maxPerTick'],
    ['maxPrise', 'maxPrice'],
    ['minPerTick', undefined],
    ['maxLevel', undefined],
    ['maxImport', undefined],
  ]) {
    t.equal(nearSpelling(sent!, known), near, sent);
  }
});

t.test('a field that was sent as well is not suggested', async (t) => {
  const check = jsonChecker(SkiRentalPolicyRequest);
  t.throws(() => check({ buyCosts: 9 }), { message: /Did you mean "buyCost"/ });
  t.throws(() => check({ buyCost: 9, dayCost: 1 }), { message: /The fields here are/ });
});
