/**
 * Where the ticks of every transport arrive. From here a tick goes one way:
 *
 * 1. `GroupCommit` gathers it with the others that have arrived, and opens a transaction.
 * 2. `SessionAccess.lock` locks and reads its session.
 * 3. `LockedSession` applies it in memory: `applyTick` checks it, and `trade` finds its amount.
 * 4. `SessionAccess.write` stores the new state and the trade, and the transaction commits.
 * 5. Only then is it counted, logged and answered.
 */
import type { FastifyRequest } from 'fastify';
import type { Counter } from 'prom-client';
import type { Tick, TickAnswer } from '../../../../../schemas/index.js';
import { Problem } from '../../../../errors.js';
import { addressOf } from '../../../../http/routes/route.js';
import type { Metrics } from '../../../../http/telemetry/metrics.js';
import { logExchange } from '../../../../http/telemetry/request-log.js';
import { keyOf } from '../../../../store/identity.js';
import type { LockedSession } from './locked-session.js';
import type { SessionCommits } from './session-access.js';

const RESULTS = ['traded', 'held', 'replayed', 'refused'] as const;

export class TickIntake {
  private readonly counter: Counter;

  constructor(
    private readonly commits: SessionCommits,
    metrics: Metrics,
  ) {
    this.counter = metrics.counter('ticks_total', 'Ticks answered by the store.', RESULTS);
  }

  /** Resolves once the ticks are stored. A refused tick has its problem in place of an answer. */
  applyEach(http: FastifyRequest, ticks: Tick[]): Promise<(TickAnswer | Problem)[]> {
    return this.submit(http, ticks, (session) => session.applyEach(ticks));
  }

  /** Resolves once the ticks are stored, or rejects with none of them applied. */
  applyAtomically(http: FastifyRequest, ticks: Tick[]): Promise<TickAnswer[]> {
    return this.submit(http, ticks, (session) => session.applyAtomically(ticks));
  }

  private async submit<Answer extends TickAnswer | Problem>(
    http: FastifyRequest,
    ticks: Tick[],
    run: (session: LockedSession) => Answer[],
  ): Promise<Answer[]> {
    const address = addressOf(http);
    const change = { input: ticks, size: ticks.length, run };
    const answers = await this.commits.submit(keyOf(address), change);
    answers.forEach((answer, at) => {
      this.counter.inc({ result: resultOf(answer) });
      if (!(answer instanceof Problem)) logTick(http, address.id, ticks[at]!, answer);
    });
    return answers;
  }
}

function resultOf(answer: TickAnswer | Problem): (typeof RESULTS)[number] {
  if (answer instanceof Problem) return 'refused';
  if (answer.replayed) return 'replayed';
  return answer.amount > 0 ? 'traded' : 'held';
}

function logTick(http: FastifyRequest, id: string, tick: Tick, answer: TickAnswer): void {
  const { seq, amount, filled, value, replayed, status } = answer;
  logExchange(http, 'decision', {
    method: 'POST',
    path: `/search/sessions/${id}`,
    request: { ...tick, seq },
    answer: { amount, filled, value, replayed, status: status === 'closed' ? status : undefined },
  });
}
