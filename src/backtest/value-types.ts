/** The kinds of value that an option can take, and how each is parsed from text. */
import Type, { type TSchema } from 'typebox';
import { limits } from '../limits.js';
import { parseDuration } from '../table/cells/durations.js';
import type { Match } from '../table/options.js';
import type { Period } from './calendar.js';

export interface ValueType<Value> {
  /** The type of the query parameter. */
  schema: TSchema & { type?: string; enum?: readonly string[] };
  /** Stands for the value in `--help`, as in `--starts-at <hh:mm>`. A switch has none. */
  placeholder?: string;
  /** Completes "It must be …" in the error for invalid text. */
  expected?: string;
  /** Whether the flag may repeat. `parse` then returns a list, and the lists are joined. */
  repeats?: boolean;
  /** Returns undefined for invalid text. */
  parse(text: string): Value | undefined;
}

const YEAR_SECONDS = 365 * 86_400;

/** A switch: a flag that takes no value. */
export const toggle: ValueType<boolean> = { schema: Type.Boolean(), parse: () => true };

export function anyText(placeholder: string): ValueType<string> {
  return { schema: Type.String(), placeholder, parse: (text) => text };
}

export const columnName = anyText('column');

export function oneOf<const Value extends string>(
  placeholder: string,
  values: readonly Value[],
): ValueType<Value> {
  return {
    schema: Type.String({ enum: values }),
    placeholder,
    expected: `one of ${values.join(', ')}`,
    parse: (text) => values.find((value) => value === text),
  };
}

export function numberWhere(
  expected: string,
  isValid: (value: number) => boolean,
): ValueType<number> {
  return {
    schema: Type.Number({ format: 'double' }),
    placeholder: 'number',
    expected,
    parse(text): number | undefined {
      const value = toNumber(text);
      return Number.isFinite(value) && isValid(value) ? value : undefined;
    },
  };
}

export const anyNumber = numberWhere('a number, with a decimal point', () => true);
export const positiveNumber = numberWhere('a number above 0, with a decimal point', isPositive);

export function wholeNumber(lowest: number, highest: number): ValueType<number> {
  return numberWhere(
    `a whole number from ${lowest} to ${highest}`,
    (value) => Number.isInteger(value) && value >= lowest && value <= highest,
  );
}

/** A length of time such as 1h, or else a plain number. */
function lengthWhere(expected: string, isValid: (value: number) => boolean): ValueType<Period> {
  const plain = numberWhere(expected, isValid);
  return {
    ...anyText('length'),
    expected: `${expected}, or a length such as 1d, 1h, 5m or 30s`,
    parse(text): Period | undefined {
      const seconds = parseDuration(text);
      return isValid(seconds) ? { seconds } : plain.parse(text);
    },
  };
}

export const positiveLength = lengthWhere('a number above 0', isPositive);
export const lengthOrZero = lengthWhere(
  'a number from 0 up',
  (value) => value === 0 || isPositive(value),
);

/** A count of periods, or a length of time. A year is 365 days, and a month is a twelfth of that. */
export const termLength: ValueType<Period> = {
  ...positiveLength,
  expected: 'a number of periods, or a length such as 1y, 6mo or 365d',
  parse(text) {
    const [, count, years] = /^(\d+(?:\.\d+)?) ?(?:(y|yrs?|years?)|mo|months?)$/i.exec(text) ?? [];
    if (count === undefined) return positiveLength.parse(text);
    return { seconds: (Number(count) * YEAR_SECONDS) / (years ? 1 : 12) };
  },
};

/** hh:mm, as minutes after midnight. */
export const timeOfDay: ValueType<number> = {
  ...anyText('hh:mm'),
  expected: 'a time from 00:00 to 23:59',
  parse(text) {
    const [, hour, minute = 0] = /^([01]?\d|2[0-3])(?::([0-5]\d))?$/.exec(text) ?? [];
    return hour === undefined ? undefined : 60 * Number(hour) + Number(minute);
  },
};

/** COLUMN=VALUE or COLUMN!=VALUE. */
export const rowMatch: ValueType<Match> = {
  ...anyText('column=value'),
  expected: 'COLUMN=VALUE, such as returned=0',
  parse(text) {
    const [, column, not, value] = /^([^=]+?)(!?)=(.*)$/s.exec(text) ?? [];
    if (column === undefined) return undefined;
    return { column, value: value!, ...(not && { isNegated: true }) };
  },
};

export const rowMatches: ValueType<Match[]> = {
  ...rowMatch,
  schema: Type.Array(Type.String({ description: 'COLUMN=VALUE.' })),
  repeats: true,
  parse(text) {
    const match = rowMatch.parse(text);
    return match && [match];
  },
};

export const delimiter: ValueType<string> = {
  ...anyText('character'),
  parse: (text) => (['tab', '\\t'].includes(text) ? '\t' : text),
};

export const json: ValueType<unknown> = { ...anyText('json'), expected: 'JSON', parse: parseJson };

/** A list of records, as `7:450,28:1200` with the values in the order of `fields`, or as JSON. */
export function records(fields: Record<string, { type?: string }>): ValueType<unknown> {
  const names = Object.keys(fields);
  const pattern = names.join(':');
  const parseRecord = (text: string): object | undefined => {
    const values = text
      .split(/[:=]/)
      .map((cell, at) => (fields[names[at]!]?.type === 'string' ? cell.trim() : toNumber(cell)));
    if (values.length < 2 || values.length > names.length || values.includes(NaN)) return undefined;
    return Object.fromEntries(values.map((value, at) => [names[at], value]));
  };
  return {
    ...anyText(`${pattern},…`),
    expected: `like ${pattern},${pattern}, or a JSON array`,
    repeats: true,
    parse(text): unknown {
      if (/^\s*\[/.test(text)) return parseJson(text);
      const list = text.split(',').map(parseRecord);
      return list.includes(undefined) ? undefined : list;
    },
  };
}

function isPositive(value: number): boolean {
  return value >= 1 / limits.magnitude && value <= limits.magnitude;
}

/** Like `Number`, but blank text is NaN and not 0. */
function toNumber(text: string): number {
  return text.trim() === '' ? NaN : Number(text);
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
