/** Tables, progress and number arguments for the commands. */
import { InvalidArgumentError } from 'commander';

const REDRAW_MS = 100;
const WIPE = '\r\x1b[K';

/** The first column is aligned left, the others right. */
export function formatTable(rows: readonly (readonly string[])[]): string {
  const widths = rows[0]!.map((_, column) => Math.max(...rows.map((row) => row[column]!.length)));
  const pad = (cell: string, column: number): string =>
    column === 0 ? cell.padEnd(widths[0]!) : cell.padStart(widths[column]!);
  return rows.map((row) => row.map(pad).join('  ')).join('\n');
}

/** Runs `work` with a status line, which shows only on a terminal and is wiped afterwards. */
export function withProgress<Result>(
  work: (show: (label: string, share: number) => void) => Result,
): Result {
  const { stderr } = process;
  if (!stderr.isTTY) return work(() => undefined);
  let due = performance.now() + REDRAW_MS;
  try {
    return work((label, share) => {
      if (performance.now() < due) return;
      due = performance.now() + REDRAW_MS;
      stderr.write(`${WIPE}${label} ${Math.floor(100 * share)}%`);
    });
  } finally {
    stderr.write(WIPE);
  }
}

/** The same line, for work that cannot say how far it is. */
export async function withStatus<Result>(
  label: string,
  work: () => Promise<Result>,
): Promise<Result> {
  const { stderr } = process;
  if (!stderr.isTTY) return work();
  stderr.write(`${WIPE}${label}…`);
  return work().finally(() => stderr.write(WIPE));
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
