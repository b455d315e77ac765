/** Errors in a user's file. Each is a `Problem`, so any other exception is a bug. */
import { badInput, fieldProblem, Problem } from '../errors.js';
import { escapeControls, quoteForShell } from '../input/quoting.js';

/** `pointer` names the option that can fix the error, such as `/dateOrder`. */
export function rowError(row: number, detail: string, pointer?: string): Problem {
  const message = `Row ${row}: ${detail}`;
  return pointer ? fieldProblem(pointer, message) : badInput(message);
}

export function tooLarge(maxBytes: number): Problem {
  return new Problem('too_large', `The file unpacks to over ${maxBytes} bytes. Split it up.`);
}

/** A cell as it may be shown on a terminal: short, and with control characters escaped. */
export function quote(cell: string): string {
  return escapeControls(JSON.stringify(cell.length > 80 ? `${cell.slice(0, 80)}…` : cell));
}

/** The value of a flag that a message suggests. It is safe to paste into a shell. */
export function quoteArgument(value: string): string {
  return escapeControls(quoteForShell(value));
}

const SHOWN = 8;

export function quoteSome(cells: readonly string[]): string {
  const shown = cells.slice(0, SHOWN).map(quote).join(', ');
  return cells.length > SHOWN ? `${shown} and more` : shown;
}

/** Returns a handler that says which of a backtest's other files an error is about. */
export function inOtherFile(name: string, pointer: string): (error: unknown) => never {
  return (error) => {
    if (!(error instanceof Problem)) throw error;
    const detail = `In ${name}: ${error.message}`;
    throw fieldProblem(error.errors[0]?.pointer ?? pointer, detail, error.code);
  };
}
