/** Creates, reads and deletes the stored learners of one problem. */
import { randomUUID } from 'node:crypto';
import type * as api from '../../schemas/index.js';
import { type Knowledge, newKnowledge } from '../core/learning/learner.js';
import { attempt, Problem } from '../errors.js';
import { parseStored } from '../store/damage.js';
import {
  type Address,
  assertSameRequest,
  type Creation,
  idOf,
  keyOf,
  keysAfter,
  newUid,
  notFound,
} from '../store/identity.js';
import { type Paging, readPage } from '../store/page.js';
import { removeByKey } from '../store/removal.js';
import type { Store } from '../store/store.js';
import * as rows from './rows.js';
import type { LearnerSettings } from './settings.js';

/** The part of a learner that is stored once, at its creation. */
interface LearnerTerms<S> {
  settings: S;
  createdAt: string;
}

export interface Learner<S extends LearnerSettings> extends LearnerTerms<S>, rows.Counters {
  id: string;
  uid: string;
  knowledge: Knowledge;
}

/** A long batch commits in parts, so that it never holds the learner or the thread for long. */
export const OUTCOMES_PER_COMMIT = 100;
/** Few, because a learner's knowledge can be large. */
const LEARNERS_PER_READ = 10;

export class Learners<S extends LearnerSettings> {
  constructor(
    private readonly store: Store,
    /** The name of the problem, which is part of each learner's key. */
    readonly kind: string,
  ) {}

  async create(
    owner: string,
    id: string = randomUUID(),
    settings: S,
  ): Promise<Creation<S & api.LearnerRecord>> {
    const terms: LearnerTerms<S> = {
      settings,
      createdAt: new Date().toISOString(),
    };
    const row = {
      key: this.keyOf({ owner, id }),
      uid: newUid(),
      terms: JSON.stringify(terms),
      knowledge: JSON.stringify(newKnowledge(settings.method)),
      changes: 0,
      removals: 0,
    };
    const created = await this.store.transaction((sql) => rows.insertLearner(sql, row));
    const learner = created ? parseLearner<S>(row) : await this.get({ owner, id });
    assertSameRequest('learner', id, learner.settings, settings);
    return { result: learnerBody(learner), created };
  }

  async find(address: Address): Promise<Learner<S> | undefined> {
    const row = await rows.findLearner(this.store, this.keyOf(address));
    return row && parseLearner(row);
  }

  async get(address: Address): Promise<Learner<S>> {
    const learner = await this.find(address);
    if (!learner) throw notFound('learner', address.id);
    return learner;
  }

  async list(
    owner: string,
    query: api.LearnersQuery,
  ): Promise<Paging & { learners: api.LearnerRecord[] }> {
    const { items, ...rest } = await readPage(query, {
      rowsPerRead: LEARNERS_PER_READ,
      rowsAfter: (id, count) =>
        rows.listLearners(this.store, keysAfter({ owner, id }, `${this.kind}/`), count),
      parse: (row) => learnerBody(parseLearner(row)),
    });
    return { learners: items, ...rest };
  }

  async delete(address: Address): Promise<void> {
    const deleted = await removeByKey(this.store, rows.LEARNERS, this.keyOf(address));
    if (!deleted) throw notFound('learner', address.id);
  }

  private keyOf(address: Address): string {
    return `${this.kind}/${keyOf(address)}`;
  }
}

/** Runs a check of one outcome of a batch, so that its problem names that outcome. */
export function atOutcome<Result>(index: number, check: () => Result): Result {
  const result = attempt(check);
  if (result instanceof Problem) throw result.within(`/outcomes/${index}`);
  return result;
}

export function learnerBody<S extends LearnerSettings>(learner: Learner<S>): S & api.LearnerRecord {
  const { outcomes, totals } = learner.knowledge;
  const mean = (total: number): number | null => (outcomes ? total / outcomes : null);
  const record: api.LearnerRecord = {
    id: learner.id,
    outcomes,
    meanRatio: mean(totals.learner),
    baselines: { optimalDrcr: mean(totals.optimalDrcr), worstCase: mean(totals.worstCase) },
    createdAt: learner.createdAt,
  };
  return { ...learner.settings, ...record };
}

export function parseLearner<S extends LearnerSettings>(row: rows.LearnerRow): Learner<S> {
  const terms = parseStored<LearnerTerms<S>>(row.terms, {
    settings: { method: '' },
    createdAt: '',
  });
  const model = terms.settings.method === 'adaptive' ? { cells: [{}], regrets: {} } : [{}];
  const knowledge = parseStored<Knowledge>(row.knowledge, { outcomes: 0, totals: {}, model });
  const { key, uid, changes, removals } = row;
  return { ...terms, id: idOf(key), uid, knowledge, changes, removals };
}
