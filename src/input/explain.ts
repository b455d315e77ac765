/** Turns a validator's error into words that name the field and the fix. */
import type { ErrorObject } from 'ajv';
import { fieldProblem, type Problem } from '../errors.js';
import { limits } from '../limits.js';
import { nearSpelling } from './suggest.js';

interface Schema {
  properties?: object;
}

const SHOWN_LENGTH = 60;
const TYPE_NAMES: Record<string, string> = {
  number: 'a number',
  integer: 'a whole number',
  string: 'a string',
  boolean: 'true or false',
  array: 'an array',
  object: 'a JSON object',
};

export function explainError(error: ErrorObject): Problem {
  const { keyword, instancePath, data, params } = error;
  if (keyword !== 'required' && keyword !== 'additionalProperties') {
    const name = instancePath.slice(1).replaceAll('/', '.') || 'The request';
    return fieldProblem(instancePath, `${name} ${describeFault(error)}`);
  }
  // A misspelt field is also a missing one, and the misspelling is the better clue.
  const known = Object.keys((error.parentSchema as Schema).properties ?? {});
  const unknown = Object.keys(data as object).find((field) => !known.includes(field));
  if (unknown === undefined) {
    const missing = String(params['missingProperty']);
    return fieldProblem(`${instancePath}/${missing}`, `${missing} is required. Add it.`);
  }
  const field = unknown.slice(0, SHOWN_LENGTH);
  const near = nearSpelling(
    field,
    known.filter((name) => !(name in (data as object))),
  );
  const hint = near ? `Did you mean "${near}"?` : `The fields here are: ${known.join(', ')}.`;
  return fieldProblem(
    `${instancePath}/${field.replaceAll('~', '~0').replaceAll('/', '~1')}`,
    `Unknown field ${show(field)}. ${hint}`,
  );
}

function describeFault({ keyword, params, data, instancePath, message }: ErrorObject): string {
  const limit = params['limit'] as number;
  switch (keyword) {
    case 'type':
      return `must be ${TYPE_NAMES[String(params['type'])]}, not ${show(data)}.${typeHint(data)}`;
    case 'enum':
      return `must be one of ${(params['allowedValues'] as string[]).join(', ')}, not ${show(data)}.`;
    case 'maximum':
    case 'exclusiveMaximum': {
      const bound = keyword === 'maximum' ? 'at most' : 'below';
      const isChance = /(confidence|delta|level|Credit|Chance)$/.test(instancePath);
      return `must be ${bound} ${limit}, not ${show(data)}.${isChance ? percentHint(Number(data)) : ''}`;
    }
    case 'minimum':
    case 'exclusiveMinimum': {
      const isPositive = limit > 0 && limit < 1 && Number(data) <= 0;
      if (isPositive || keyword === 'exclusiveMinimum') {
        return `must be above 0, not ${show(data)}.`;
      }
      return `must be at least ${limit}, not ${show(data)}.`;
    }
    case 'maxItems':
      return `has ${(data as unknown[]).length} items, above the limit of ${limit}. Send fewer.`;
    case 'minItems':
    case 'minLength':
      return 'must not be empty.';
    case 'maxLength':
      return `must be at most ${limit} characters long.`;
    case 'pattern':
      if (String(params['pattern']).startsWith(String.raw`^\d{4}`)) {
        return `must be ISO 8601, such as 2025-03-01T22:15:00+01:00, not ${show(data)}.`;
      }
      return `must be 1 to ${limits.idLength} letters, digits or . _ : - and start with a letter or digit, not ${show(data)}.`;
    default:
      return `${message}.`;
  }
}

function typeHint(value: unknown): string {
  if (value === null) return ' Only an optional field takes null. Leave out an item with no value.';
  if (value === Infinity || value === -Infinity) return ' Send null for a bound that is infinite.';
  return '';
}

function percentHint(value: number): string {
  if (value <= 1 || value > 100) return '';
  return ` For ${value}%, send ${Number((value / 100).toPrecision(12))}.`;
}

function show(value: unknown): string {
  if (value === undefined) return 'empty';
  if (Array.isArray(value)) return 'an array';
  if (typeof value === 'string') return JSON.stringify(value.slice(0, SHOWN_LENGTH));
  return value && typeof value === 'object' ? 'an object' : String(value as number);
}
