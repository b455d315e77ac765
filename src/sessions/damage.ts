/** A stored session that cannot be read fails its own work, and no other's. */
import { Problem } from '../errors.js';

export function damaged(cause: unknown): Problem {
  const detail = 'This session is damaged in the database. Restore it from a backup, or delete it.';
  return new Problem('storage_unavailable', detail, [], { cause });
}

export function readable<Value>(read: () => Value): Value | Problem {
  try {
    return read();
  } catch (error) {
    return error instanceof Problem ? error : damaged(error);
  }
}

/** Whether the database met a corrupt page. SQLite says so in fixed words, and PostgreSQL in a code. */
export function isCorruption(error: unknown): boolean {
  const { message, code } =
    (error instanceof Problem && (error.cause as { message?: string; code?: string })) || {};
  return message === 'database disk image is malformed' || code === 'XX001' || code === 'XX002';
}
