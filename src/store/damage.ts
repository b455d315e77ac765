/**
 * A damaged row fails only the requests that need it. Damage is found by checking what was read, and
 * never by catching errors: an operator may delete a damaged row, so a bug must not pass for damage.
 */
import { Problem } from '../errors.js';

export class Damage extends Problem {
  constructor(cause: unknown) {
    const detail = 'This is damaged in the database. Restore it from a backup, or delete it.';
    super('storage_unavailable', detail, [], { cause });
  }
}

/** Parses stored JSON, and checks it against an example of its shape. */
export function parseStored<Value>(json: string, example: object): Value {
  let value: unknown;
  try {
    value = JSON.parse(json);
  } catch (error) {
    throw new Damage(error);
  }
  assertShape(value, example);
  return value as Value;
}

/** `value` must have every field of `example`, with its type. A list's example shows one item. */
export function assertShape(value: unknown, example: unknown, field = 'the row'): void {
  const isList = Array.isArray(example);
  if (value === null || typeof value !== typeof example || Array.isArray(value) !== isList) {
    throw new Damage(new Error(`The type of ${field} is wrong, or it is missing.`));
  }
  if (isList) for (const item of value as unknown[]) assertShape(item, example[0], field);
  else if (typeof example === 'object') {
    for (const name in example) assertShape((value as never)[name], example[name as never], name);
  }
}

/** Whether a driver met a corrupt page. SQLite says so in fixed words, and PostgreSQL in a code. */
export function isCorruption(error: unknown): boolean {
  const { message, code } = error as { message?: string; code?: string };
  return message === 'database disk image is malformed' || code === 'XX001' || code === 'XX002';
}

/**
 * A correct write never violates a constraint, so a violation means that the stored rows are
 * inconsistent.
 */
export function breaksConstraint(error: unknown): boolean {
  const { message = '', code = '' } = error as { message?: string; code?: string };
  return message.includes('constraint failed') || /^23\w{3}$/.test(code);
}
