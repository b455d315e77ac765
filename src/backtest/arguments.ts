/** Parsers for the backtests' flags and their values. */
import { Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import { badInput } from '../errors.js';
import { limits } from '../limits.js';
import { parseDuration } from '../table/cells/durations.js';
import type { Match } from '../table/options.js';
import { numberArgument } from '../terminal.js';
import type { SharedOptions } from './backtest.js';
import type { Period } from './calendar.js';

function isPositive(value: number): boolean {
  return value >= 1 / limits.magnitude && value <= limits.magnitude;
}

export const positive = numberArgument('a number above 0, with a decimal point', isPositive);
export const decimal = numberArgument('a number, with a decimal point', () => true);

export function flag<Value>(
  flags: string,
  description: string,
  parse?: (text: string, earlier: Value) => Value,
): Option {
  const option = new Option(flags, description);
  return parse ? option.argParser(parse) : option;
}

export function oneOf(flags: string, description: string, values: readonly string[]): Option {
  return new Option(flags, description).choices(values);
}

export function match(text: string): Match {
  const [, column, not, value] = /^([^=]+?)(!?)=(.*)$/s.exec(text) ?? [];
  if (column !== undefined) return { column, value: value!, ...(not && { isNegated: true }) };
  throw new InvalidArgumentError('It must be COLUMN=VALUE, such as returned=0.');
}

/** Collects the matches of a flag that may repeat. */
export function matches(text: string, earlier: Match[] = []): Match[] {
  return [...earlier, match(text)];
}

/** Parses a length of time, or else a plain number that `isValid`. */
function lengthOr(rule: string, isValid: (value: number) => boolean): (text: string) => Period {
  const number = numberArgument(`${rule}, or a length such as 1d, 1h, 5m or 30s`, isValid);
  return (text) => {
    const seconds = parseDuration(text);
    return isValid(seconds) ? { seconds } : number(text);
  };
}

export const period = lengthOr('a number above 0', isPositive);
export const periods = lengthOr('a number from 0 up', (value) => value === 0 || isPositive(value));

export function delimiter(text: string): string | undefined {
  return ['tab', '\\t'].includes(text) ? '\t' : text || undefined;
}

/** Parses hh:mm as minutes after midnight. */
export function timeOfDay(text: string): number {
  const [, hour, minute = 0] = /^([01]?\d|2[0-3])(?::([0-5]\d))?$/.exec(text) ?? [];
  if (hour !== undefined) return 60 * Number(hour) + Number(minute);
  throw new InvalidArgumentError('It must be a time from 00:00 to 23:59.');
}

export function parseArguments(options: Option[], words: string[]): SharedOptions {
  const command = new Command().exitOverride().configureOutput({ outputError: () => {} });
  for (const option of options) command.addOption(option);
  try {
    return command.parse(words, { from: 'user' }).opts();
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    throw badInput(error.message.replace('error: ', 'The '));
  }
}
