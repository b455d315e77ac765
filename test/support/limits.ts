import type { Test } from 'tap';
import { limits } from '../../src/limits.js';

/** For the length of a test. A limit that is lowered is reached quickly. */
export function setLimits(t: Test, changes: Partial<Record<keyof typeof limits, number>>) {
  const before = { ...limits };
  Object.assign(limits, changes);
  t.teardown(() => Object.assign(limits, before));
}
