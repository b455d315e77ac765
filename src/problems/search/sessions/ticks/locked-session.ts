/** A locked session inside one transaction: the ticks applied so far, and what there is to write. */
import type { Revision, Tick, TickAnswer } from '../../../../../schemas/index.js';
import { attempt, Problem } from '../../../../errors.js';
import type { SessionTerms, State } from '../record.js';
import type { TradeRow } from '../rows.js';
import { closingWarnings } from '../session-body.js';
import { needsReceipt, type Receipt } from './answer.js';
import { applyTick } from './step.js';

export class LockedSession {
  readonly key: string;
  readonly uid: string;
  readonly storedState: State;
  state: State;
  isRevised = false;
  /** The trades of the ticks that this transaction may be sent again, by `seq`. */
  readonly receipts = new Map<number, Receipt>();
  readonly newTrades: TradeRow[] = [];
  readonly replacedRevisions: Revision[] = [];
  /** The answers to the tick that closed the session, and to its retries. */
  private readonly closingAnswers: TickAnswer[] = [];

  constructor(
    row: { key: string; uid: string; state: State },
    public terms: SessionTerms,
    readonly now: number,
  ) {
    this.key = row.key;
    this.uid = row.uid;
    this.storedState = row.state;
    this.state = row.state;
  }

  mayCloseOn(ticks: readonly Tick[]): boolean {
    const { order, deadline } = this.terms;
    const isLast = ({ seq = Infinity }: Tick): boolean =>
      order.ticks !== undefined && seq >= order.ticks;
    return deadline !== undefined || ticks.some((tick) => tick.final || isLast(tick));
  }

  /** A refused tick has its problem in place of an answer, and later ticks still apply. */
  applyEach(ticks: readonly Tick[]): (TickAnswer | Problem)[] {
    return ticks.map((tick) => attempt(() => this.apply(tick)));
  }

  /** The first refused tick undoes the ticks before it, and throws. */
  applyAtomically(ticks: readonly Tick[]): TickAnswer[] {
    const stateBefore = this.state;
    const tradesBefore = this.newTrades.length;
    return ticks.map((tick, index) => {
      const answer = attempt(() => this.apply(tick));
      if (!(answer instanceof Problem)) return answer;
      this.state = stateBefore;
      for (const { seq } of this.newTrades.splice(tradesBefore)) this.receipts.delete(seq);
      throw answer.within(`/ticks/${index}`);
    });
  }

  revise(terms: SessionTerms & { revision: Revision }): void {
    if (this.terms.revision) this.replacedRevisions.push(this.terms.revision);
    this.terms = terms;
    this.isRevised = true;
    this.state = { ...this.state, revision: terms.revision.revision, updatedAt: this.now };
  }

  /** Call this last, because one of the warnings says whether the learner could be taught. */
  addClosingWarnings(): void {
    for (const answer of this.closingAnswers) {
      const warnings = closingWarnings(this.terms.order, this.state);
      if (warnings.length > 0) answer.warnings = [...(answer.warnings ?? []), ...warnings];
    }
  }

  private apply(tick: Tick): TickAnswer {
    const { state, answer } = applyTick(this.terms, this.state, tick, this.receipts, this.now);
    this.state = state;
    if (state.status === 'closed' && answer.seq === state.lastSeq) this.closingAnswers.push(answer);
    if (needsReceipt(answer)) {
      const { seq, price, amount, filled, value, guarded } = answer;
      this.receipts.set(seq, answer);
      this.newTrades.push({
        uid: this.uid,
        seq,
        price,
        amount,
        filled,
        value,
        at: this.now,
        time:
          tick.time ??
          (this.terms.deadline === undefined ? null : new Date(this.now).toISOString()),
        guarded: guarded === undefined ? null : Number(guarded),
      });
    }
    return answer;
  }
}
