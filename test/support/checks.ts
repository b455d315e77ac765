import assert from 'node:assert/strict';
import fc from 'fast-check';
import type { Test } from 'tap';
import type { Answer } from './client.js';

export function assertNear(actual: number, expected: number, tolerance: number, label = '') {
  assert.ok(
    Math.abs(actual - expected) <= tolerance,
    `${label} ${actual} is not within ${tolerance} of ${expected}`,
  );
}

export function assertAtMost(actual: number, bound: number, tolerance = 1e-9) {
  assert.ok(actual <= bound * (1 + tolerance), `${actual} is above ${bound}`);
}

/** A random test tries the first quarter of its cases, unless it is told otherwise. CI tries all. */
export function runs(count: number) {
  return Math.ceil(count * Number(process.env['PROPERTY_RUNS'] ?? 0.25));
}

/** A seeded property test. It fails with the smallest case for which `check` throws. */
export function property<Case>(
  t: Test,
  name: string,
  cases: fc.Arbitrary<Case>,
  check: (each: Case) => unknown,
  count = 300,
) {
  const run = fc.asyncProperty(cases, async (each) => {
    await check(each);
  });
  t.test(name, async (t) => {
    await t.resolves(
      fc.assert(run, {
        seed: 20_240_721,
        numRuns: runs(count),
        includeErrorInReport: true,
        endOnFailure: 'PROPERTY_RUNS' in process.env,
      }),
    );
  });
}

export function refused(
  t: Test,
  answer: Answer,
  status: number,
  code: string,
  detail?: RegExp,
  pointer?: string,
) {
  const { headers, body } = answer;
  t.strictSame(
    [answer.status, body.status, body.code],
    [status, status, code],
    `${status} ${code}: ${body.detail}`,
  );
  assert.match(headers.get('content-type')!, /^application\/problem\+json/);
  assert.ok(headers.get('x-request-id'));
  if (detail) t.match(body.detail, detail);
  if (pointer !== undefined) t.equal(body.errors[0].pointer, pointer);
}
