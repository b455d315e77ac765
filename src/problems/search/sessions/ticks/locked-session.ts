/** A locked session inside one transaction: the ticks applied so far, and what there is to write. */
import type { Revision, Tick, TickAnswer } from '../../../../../schemas/index.js';
import { attempt, Problem } from '../../../../errors.js';
import { currentRevision, type SessionTerms, type State } from '../record.js';
import type { SessionRow, TradeRow } from '../rows.js';
import { applyTick, needsReceipt, type Receipt } from './step.js';

export class LockedSession {
  readonly key: string;
  readonly uid: string;
  readonly stored: State;
  state: State;
  isRevised = false;
  readonly receipts = new Map<number, Receipt>();
  readonly newTrades: TradeRow[] = [];
  readonly replacedRevisions: Revision[] = [];

  constructor(
    row: SessionRow,
    stored: State,
    public terms: SessionTerms,
    private readonly now: number,
  ) {
    this.key = row.key;
    this.uid = row.uid;
    this.state = this.stored = stored;
  }

  get closes(): boolean {
    return this.state.status !== this.stored.status;
  }

  revise(terms: SessionTerms, pathsDigest?: string): void {
    const replaced = currentRevision(this.terms);
    if (replaced) this.replacedRevisions.push(replaced);
    const [at, lastSeq] = [new Date(this.now).toISOString(), Math.max(this.state.lastSeq, 0)];
    this.terms = { ...terms, revisionNote: { at, lastSeq, pathsDigest } };
    this.isRevised = true;
    this.state = { ...this.state, revision: terms.revised!.revision, updatedAt: this.now };
  }

  /** A refused tick has its refusal in place of an answer, and later ticks still apply. */
  applyEach(ticks: readonly Tick[]): (TickAnswer | Problem)[] {
    return ticks.map((tick) => attempt(() => this.apply(tick)));
  }

  /** The first refused tick undoes the ticks before it. */
  applyAtomically(ticks: readonly Tick[]): TickAnswer[] | Problem {
    const [state, tradeCount] = [this.state, this.newTrades.length];
    const answers: TickAnswer[] = [];
    for (const tick of ticks) {
      const answer = attempt(() => this.apply(tick));
      if (answer instanceof Problem) {
        this.state = state;
        for (const { seq } of this.newTrades.splice(tradeCount)) this.receipts.delete(seq);
        return answer.within(`/ticks/${answers.length}`);
      }
      answers.push(answer);
    }
    return answers;
  }

  private apply(tick: Tick): TickAnswer {
    const { state, answer } = applyTick(this.terms, this.state, tick, this.receipts, this.now);
    this.state = state;
    if (needsReceipt(answer)) {
      const { seq, price, amount, filled, value, guarded } = answer;
      const [uid, at, time] = [this.uid, this.now, tick.time ?? null];
      this.receipts.set(seq, answer);
      this.newTrades.push({
        uid,
        seq,
        price,
        amount,
        filled,
        value,
        at,
        time,
        guarded: guarded === undefined ? null : Number(guarded),
      });
    }
    return answer;
  }
}
