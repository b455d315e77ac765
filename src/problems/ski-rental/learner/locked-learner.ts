/** A rental learner inside one transaction: the rentals that its changes name, and what there is to write. */
import type { Problem } from '../../../errors.js';
import { parseLearner } from '../../../learners/learners.js';
import { findPresentUids, lockLearners, updateLearners } from '../../../learners/rows.js';
import type { Sql } from '../../../store/database.js';
import type { GroupCommit, LockedRows, RowAccess } from '../../../store/group-commit.js';
import { idOf, notFound } from '../../../store/identity.js';
import { deleteRental, findRentals, type FullRental, saveRentals } from './rows.js';
import type { RentalLearner } from './settings.js';

/** Every change to a learner's rentals goes through this queue, with the ids that it names. */
export type RentalCommits = GroupCommit<LockedLearner, string[]>;

export class LockedLearner {
  readonly rentals = new Map<string, FullRental>();
  /** The ids of the rentals to write, and of those to delete before that. */
  readonly saved = new Set<string>();
  readonly removed = new Set<string>();

  constructor(readonly learner: RentalLearner) {}

  /** A rental with no id gets one that no caller can send. */
  add(rental: Omit<FullRental, 'id' | 'position'> & { id?: string }): void {
    const position = this.learner.changes + 1;
    this.save({ ...rental, id: rental.id ?? `~${position}`, position });
  }

  save(rental: FullRental): void {
    this.learner.changes++;
    this.rentals.set(rental.id, rental);
    this.saved.add(rental.id);
  }

  remove(id: string): void {
    if (!this.rentals.delete(id)) throw notFound('rental', id);
    this.learner.removals++;
    this.saved.delete(id);
    this.removed.add(id);
  }
}

/** The uid names the row, so a change never reaches a later learner of the same id. The id is for errors. */
export function commitKey({ uid, id }: RentalLearner): string {
  return `${uid}/${id}`;
}

export const learnerAccess: RowAccess<LockedLearner, string[]> = {
  async lock(sql: Sql, idsByKey: Map<string, string[][]>): Promise<LockedRows<LockedLearner>> {
    const keys = new Map([...idsByKey.keys()].map((key) => [key.split('/')[0]!, key]));
    const rows = new Map<string, LockedLearner>();
    const wanted: [uid: string, id: string][] = [];
    for (const row of await lockLearners(sql, [...keys.keys()])) {
      const key = keys.get(row.uid)!;
      rows.set(key, new LockedLearner(parseLearner(row)));
      for (const id of idsByKey.get(key)!.flat()) wanted.push([row.uid, id]);
    }
    for (const rental of await findRentals(sql, wanted)) {
      rows.get(keys.get(rental.uid)!)!.rentals.set(rental.id, rental);
    }
    const skipped = [...keys.keys()].filter((uid) => !rows.has(keys.get(uid)!));
    const busy = (await findPresentUids(sql, skipped)).map((uid) => keys.get(uid)!);
    return { rows, busy: new Set(busy) };
  },

  async write(sql: Sql, locked: LockedLearner[]): Promise<void> {
    const changed = locked.filter(({ saved, removed }) => saved.size + removed.size > 0);
    for (const { learner, removed } of changed) {
      for (const id of removed) await deleteRental(sql, learner.uid, id);
    }
    const rentals = changed.flatMap(({ learner, saved, rentals: byId }) =>
      Array.from(saved, (id) => ({ ...byId.get(id)!, uid: learner.uid })),
    );
    await saveRentals(sql, rentals);
    await updateLearners(
      sql,
      changed.map(({ learner }) => learner),
    );
  },

  notFound: (key: string): Problem => notFound('learner', idOf(key)),
};
