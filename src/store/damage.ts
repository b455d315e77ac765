/** A row that cannot be read fails only the requests that need it. */
import { Refusal } from '../errors.js';

export class Damage extends Refusal {
  constructor(cause: unknown) {
    const detail = 'This is damaged in the database. Restore it from a backup, or delete it.';
    super('storage_unavailable', detail, [], { cause });
  }
}

export function attemptRead<Value>(read: () => Value): Value | Refusal {
  try {
    return read();
  } catch (error) {
    return error instanceof Refusal ? error : new Damage(error);
  }
}

export function readOrThrow<Value>(read: () => Value): Value {
  const value = attemptRead(read);
  if (value instanceof Refusal) throw value;
  return value;
}

/** Whether a driver met a corrupt page. SQLite says so in fixed words, and PostgreSQL in a code. */
export function isCorruption(error: unknown): boolean {
  const { message, code } = error as { message?: string; code?: string };
  return message === 'database disk image is malformed' || code === 'XX001' || code === 'XX002';
}
