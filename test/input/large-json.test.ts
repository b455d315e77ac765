import assert from 'node:assert/strict';
import fc from 'fast-check';
import t from 'tap';
import { parseLargeJson } from '../../src/input/large-json.js';
import { limits } from '../../src/limits.js';
import { property } from '../support/checks.js';

const parse = (text: string, pieceBytes?: number) =>
  parseLargeJson(Buffer.from(text), async () => {}, pieceBytes);

async function assertAgrees(text: string, pieceBytes: number) {
  let expected;
  try {
    expected = JSON.parse(Buffer.from(text).toString());
  } catch {
    return assert.rejects(parse(text, pieceBytes), { code: 'invalid_json' }, text);
  }
  assert.deepStrictEqual(await parse(text, pieceBytes), expected);
}

const pieces = fc.integer({ min: 1, max: 24 });
const texts = fc
  .tuple(fc.jsonValue({ maxDepth: 5, depthSize: 'large', stringUnit: 'grapheme' }), fc.nat(2))
  .map(([value, indent]) => JSON.stringify(value, null, indent));

property(
  t,
  'it reads what JSON.parse reads',
  fc.tuple(texts, pieces),
  (each) => assertAgrees(...each),
  1000,
);

property(
  t,
  'it refuses what JSON.parse refuses',
  fc.tuple(texts, pieces, fc.nat(), fc.constantFrom('', ...'[]{},:"\\ 1'.split('')), fc.nat(1)),
  ([text, pieceBytes, place, inserted, removed]) => {
    const at = place % text.length;
    return assertAgrees(text.slice(0, at) + inserted + text.slice(at + removed), pieceBytes);
  },
  3000,
);

t.test('odd texts, wherever they are cut', async (t) => {
  const odd = [
    '[1,2,]',
    '[   ,1]',
    '[     ]',
    '[1,2,3}',
    '[[1,2,3][4,5,6]]',
    '[1,2,3] [4,5,6]',
    '[1,2,3],4',
    '{[1,2,3]:4}',
    '{"a":[1,2,3],"b":1,"a":[4,5,6]}',
    '{"b":1,"__proto__":{"polluted":[1,2]},"2":[1,2,3],"1":0}',
    '["\\\\","\\"],[",2]',
  ];
  for (const text of odd) {
    const sizes = Array.from(text, (_, at) => at + 1);
    await t.resolves(Promise.all(sizes.map((size) => assertAgrees(text, size))), text);
  }
  t.strictSame(await parse('\ufeff[1,2,3]', 2), [1, 2, 3]);
});

t.test('the densest legal body is inside the limits, and others are refused by name', async (t) => {
  const list = (count: number, item: string) => `[${Array(count).fill(item).join()}]`;
  const shortestItem = '{"delta":0},';
  t.ok(limits.bodyItems >= limits.bodyBytes / shortestItem.length);
  await t.rejects(parse(list(limits.listItems + 1, '""')), { message: /listItems/ });
  await t.rejects(parse(list(1000, list(1000, '{}'))), { message: /bodyItems/ });
  const names = Array.from({ length: 2 * limits.fieldNames }, (_, at) => ({ [`f${at}`]: 0 }));
  await t.rejects(parse(JSON.stringify(names)), { message: /fieldNames/ });
});
