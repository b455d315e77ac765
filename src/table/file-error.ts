/** A fault in a user's file. Its message names the row and, where there is one, the flag that settles it. */
export function rowError(row: number, detail: string): Error {
  return new Error(`Row ${row}: ${detail}`);
}

/** A cell as it may be shown on a terminal: short, and with control characters escaped. */
export function quote(cell: string): string {
  return JSON.stringify(cell.length > 80 ? `${cell.slice(0, 80)}…` : cell).replace(/\p{Cc}/gu, '?');
}

const SHOWN = 8;

export function quoteSome(cells: readonly string[]): string {
  const shown = cells.slice(0, SHOWN).map(quote).join(', ');
  return cells.length > SHOWN ? `${shown} and more` : shown;
}
