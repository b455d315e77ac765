/** Output, tables, progress and number arguments for the commands. */
import { InvalidArgumentError } from 'commander';
import { escapeControls } from './input/quoting.js';

const REDRAW_MS = 100;
const WIPE = '\r\x1b[K';

/** For text that may quote a user's file, whose control characters could command the terminal. */
export function print(text: string): void {
  console.log(escapeControls(text));
}

export function printError(text: string): void {
  console.error(escapeControls(text));
}

/** The first column is aligned left, the others right. */
export function formatTable(rows: readonly (readonly string[])[]): string {
  const widths = rows[0]!.map((_, column) => Math.max(...rows.map((row) => row[column]!.length)));
  const pad = (cell: string, column: number): string =>
    column === 0 ? cell.padEnd(widths[0]!) : cell.padStart(widths[column]!);
  return rows.map((row) => row.map(pad).join('  ')).join('\n');
}

export type Progress = (label: string, share: number) => void;

/** Runs `work` with a status line, which shows only on a terminal and is wiped afterwards. */
export function withProgress<Result>(work: (show: Progress) => Result): Result {
  const { stderr } = process;
  if (!stderr.isTTY) return work(() => undefined);
  const wipe = (): void => void stderr.write(WIPE);
  let nextRedraw = 0;
  let result: Result | undefined;
  try {
    result = work((label, share) => {
      if (performance.now() < nextRedraw) return;
      nextRedraw = performance.now() + REDRAW_MS;
      stderr.write(`${WIPE}${label} ${Math.floor(100 * share)}%`);
    });
    return result;
  } finally {
    if (result instanceof Promise) result.then(wipe, wipe);
    else wipe();
  }
}

export function numberArgument(
  rule: string,
  isValid: (value: number) => boolean,
): (text: string) => number {
  return (text) => {
    const value = text.trim() === '' ? NaN : Number(text);
    if (Number.isFinite(value) && isValid(value)) return value;
    throw new InvalidArgumentError(`It must be ${rule}.`);
  };
}

export function wholeArgument(lowest: number, highest: number): (text: string) => number {
  const rule = `a whole number from ${lowest} to ${highest}`;
  return numberArgument(
    rule,
    (value) => Number.isInteger(value) && value >= lowest && value <= highest,
  );
}
