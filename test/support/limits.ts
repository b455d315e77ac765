import type { Test } from 'tap';
import { limits } from '../../src/limits.js';

/** For the length of a test, so that it reaches a limit quickly. */
export function lowerLimits(t: Test, changes: Partial<Record<keyof typeof limits, number>>) {
  const before = { ...limits };
  Object.assign(limits, changes);
  t.teardown(() => Object.assign(limits, before));
}
