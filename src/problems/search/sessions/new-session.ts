import { randomUUID } from 'node:crypto';
import { uniformFromSeed } from '../../../core/draw.js';
import { readInstant } from '../../../input/instant.js';
import { noEarnings } from '../maths/menu.js';
import { readLots, UNTRADED } from '../maths/trading/order.js';
import type { Planned } from './plans.js';
import type { SessionTerms, State } from './record.js';
import { DEFAULTS, requiresSeq } from './settings.js';

export function newSession(
  settings: SessionTerms['settings'],
  { order, promised, learner }: Planned,
  now: number,
): { terms: SessionTerms; state: State } {
  const { quantity, lotSize } = settings;
  let { seed } = settings;
  if (lotSize !== undefined) {
    seed ??= randomUUID();
    order.lots = readLots(quantity, lotSize, uniformFromSeed(seed));
    promised.warnings.push({
      code: 'guarantee_in_expectation',
      detail:
        'Lots are rounded by a seeded draw, so the guarantee is about the expected value of the trades. One session can do worse.',
    });
  }
  return {
    terms: {
      settings,
      defaults: DEFAULTS,
      order,
      deadline:
        settings.deadline === undefined ? undefined : readInstant(settings.deadline, 'deadline'),
      requiresSeq: requiresSeq(settings),
      promised,
      seed,
      learner,
      createdAt: now,
    },
    state: {
      status: 'open',
      ...UNTRADED,
      lastSeq: -1,
      guaranteeHolds: true,
      updatedAt: now,
      policyEarnings: learner && noEarnings(learner.menu),
    },
  };
}
