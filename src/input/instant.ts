import { Temporal } from 'temporal-polyfill';
import { fieldProblem } from '../errors.js';

/** Reads an ISO 8601 time with its offset as milliseconds since 1970. `field` is for the error. */
export function readInstant(text: string, field: string): number {
  try {
    return Temporal.Instant.from(text).epochMilliseconds;
  } catch {
    const detail = `${field} must be a real date and time with its offset, such as 2025-03-01T22:15:00+01:00 or 2025-03-01T21:15:00Z, not ${JSON.stringify(text)}.`;
    throw fieldProblem(`/${field}`, detail);
  }
}
