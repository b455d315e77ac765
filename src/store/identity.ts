/** The keys of stored rows, and the comparison that makes creating one idempotent. */
import { randomBytes } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { fieldProblem, Problem } from '../errors.js';

/** The owner is the name on the API key. Ids do not collide across owners. */
export interface Address {
  owner: string;
  id: string;
}

/** The answer to a creation. `created` is false for a retry. */
export interface Creation<Result> {
  result: Result;
  created: boolean;
}

/** A row's primary key. It is unambiguous, because neither an owner nor an id can hold a slash. */
export function keyOf({ owner, id }: Address): string {
  return `${owner}/${id}`;
}

export interface KeyRange {
  after: string;
  before: string;
}

/** The keys of an owner's ids that come after `id`. The tilde sorts after every character of an id. */
export function keysAfter({ owner, id }: Address, prefix = ''): KeyRange {
  return { after: prefix + keyOf({ owner, id }), before: prefix + keyOf({ owner, id: '~' }) };
}

export function idOf(key: string): string {
  return key.slice(key.lastIndexOf('/') + 1);
}

export function newUid(): string {
  return randomBytes(12).toString('base64url');
}

export function notFound(thing: string, id: string): Problem {
  return new Problem('not_found', `There is no ${thing} with the id "${id}".`);
}

/** Field order does not matter, and neither does a field that is null or an empty object. */
export function isSameRequest(stored: object, sent: object): boolean {
  return isDeepStrictEqual(canonicalise(stored), canonicalise(sent));
}

export function assertSameRequest(thing: string, id: string, stored: object, sent: object): void {
  if (isSameRequest(stored, sent)) return;
  throw fieldProblem(
    '/id',
    `A ${thing} with the id "${id}" exists with other settings. Resend the same body, or choose another id.`,
    'id_conflict',
  );
}

/** The round trip through JSON also drops what JSON cannot store, such as −0. */
function canonicalise(request: object): unknown {
  return JSON.parse(JSON.stringify(request), (_name, value: unknown) =>
    value === null || isDeepStrictEqual(value, {}) ? undefined : value,
  );
}
