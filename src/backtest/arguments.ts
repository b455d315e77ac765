/** Parsers for the values of the backtests' flags. */
import { InvalidArgumentError, Option } from 'commander';
import { limits } from '../limits.js';
import { parseDuration } from '../table/cells/durations.js';
import type { Period } from '../table/cells/period.js';
import type { Match } from '../table/options.js';
import { numberArgument } from '../terminal.js';

function isPositive(value: number): boolean {
  return value >= 1 / limits.magnitude && value <= limits.magnitude;
}

export const positive = numberArgument('a number above 0, with a decimal point', isPositive);
export const nonNegative = numberArgument(
  'a number from 0 up, with a decimal point',
  (value) => value >= 0 && value <= limits.magnitude,
);
export const share = numberArgument(
  'from 0 to 1, such as 0.5',
  (value) => value >= 0 && value <= 1,
);
export const chance = numberArgument(
  'between 0 and 1, such as 0.9',
  (value) => value > 0 && value < 1,
);

export function oneOf(flags: string, description: string, values: string[]): Option {
  return new Option(flags, description).choices(values);
}

export function match(text: string): Match {
  const [, column, value] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (column !== undefined && value !== undefined) return { column, value };
  throw new InvalidArgumentError('It must be COLUMN=VALUE, such as returned=0.');
}

/** For a flag that may repeat. */
export function matches(text: string, earlier: Match[] = []): Match[] {
  return [...earlier, match(text)];
}

const units = numberArgument('a number above 0, or a length such as 1d, 1h, 5m or 30s', isPositive);

export function period(text: string): Period {
  const seconds = parseDuration(text);
  return isPositive(seconds) ? { seconds } : units(text);
}

/** A list of records, as `a:b,a:b` in the order of `fields`, or as the request's own JSON. It may repeat. */
export function records(
  example: string,
  ...fields: string[]
): (text: string, earlier?: object[]) => object[] {
  const refusal = new InvalidArgumentError(`It must be like ${example}, or a JSON array.`);
  const recordOf = (text: string): object => {
    const cells = text.split(/[:=]/).map((cell) => cell.trim());
    const values = cells.map((cell, at) =>
      fields[at] === 'name' ? cell : cell ? Number(cell) : NaN,
    );
    if (cells.length < 2 || cells.length > fields.length || values.includes(NaN)) throw refusal;
    return Object.fromEntries(values.map((value, at) => [fields[at], value]));
  };
  return (text, earlier = []) => {
    if (!text.trimStart().startsWith('[')) return [...earlier, ...text.split(',').map(recordOf)];
    try {
      return [...earlier, ...(JSON.parse(text) as object[])];
    } catch {
      throw refusal;
    }
  };
}
