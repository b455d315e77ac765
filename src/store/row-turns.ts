import { limits } from '../limits.js';
import { assertRoom, LockTimeout } from './database.js';

/** Work on one row takes turns in this process, so a locked row ties up one connection at most. */
export class RowTurns {
  private readonly lastTurns = new Map<string, Promise<unknown>>();
  private waiting = 0;

  async take<Result>(row: string, work: () => Promise<Result>): Promise<Result> {
    assertRoom(this.waiting);
    const deadline = performance.now() + limits.lockSeconds * 1000;
    const result = (this.lastTurns.get(row) ?? Promise.resolve()).then((failure) => {
      // Only behind a lock is a long wait hopeless. Otherwise the line is moving.
      if (failure instanceof LockTimeout && performance.now() > deadline) throw failure;
      return work();
    });
    const turn = result.then(
      () => undefined,
      (failure: unknown) => failure,
    );
    this.lastTurns.set(row, turn);
    this.waiting++;
    await turn;
    this.waiting--;
    if (this.lastTurns.get(row) === turn) this.lastTurns.delete(row);
    return result;
  }
}
