/** A backtest's flags as query parameters, which have the same names in camel case. */
import type { Option } from 'commander';
import type { TObject, TSchema } from 'typebox';
import { choice, flag, list, optional, query, real, text } from '../../schemas/builders.js';

export function querySchema(options: Option[]): TObject {
  const fields = options.map((option) => [option.attributeName(), optional(fieldFor(option))]);
  return query(Object.fromEntries(fields));
}

function fieldFor(option: Option): TSchema {
  const help = `\`${option.flags}\`: ${option.description}.`;
  if (option.isBoolean()) return flag(help);
  if (option.argChoices) return choice(help, option.argChoices);
  if (option.name() === 'where') return list(help, text('COLUMN=VALUE.'));
  return option.flags.endsWith('<number>') ? real(help) : text(help);
}

/** The arguments of the command that does what a checked query asks. */
export function toArguments(options: Option[], sent: Record<string, unknown>): string[] {
  return options.flatMap((option) => {
    const value = sent[option.attributeName()] ?? [];
    if (option.isBoolean()) return value === true ? [option.long!] : [];
    return [value].flat().map((each) => `${option.long}=${each as string}`);
  });
}
