/** Rewrites the API's messages to use the form's labels in place of field names. */
import { formatNumber } from '../format.js';
import { type Field, type Form, labelOf } from './form.js';
import { quote } from './numbers.js';

/**
 * Matches a field name in a message: a flag (`--max-loss`), a path (`tiers.0.name`), a camel-case
 * name (`buyCost`), a first word before "must", or `lower` or `upper` before a value in brackets.
 */
const API_NAME =
  /--[a-z][a-z-]*|\b[a-z]\w*(\.\w+)+|\b[a-z]+[A-Z]\w*|^[a-z]+(?= must)|\b(lower|upper)(?= \()/g;

const PHRASES: [RegExp, string][] = [
  [/([Ss])end "objective": "shortfall"/, '$1et “Make lowest” to the gap in money'],
  [/drcr and shortfall\.expected/, 'the expected figures'],
  [/\bsaving\.expected/, 'the expected saving'],
  [/\bsend it as the prediction/, 'give growth as a range'],
  [/\bAdd (?=max)/, 'Fill in '],
  [/\brentRates, rentCredit\b/, 'the longer rates'],
  [/^This algorithm cannot keep a (\w+) of (\S+) here/, '$1 cannot be as low as $2 here'],
  [/\bsend one tier\b/, 'keep one tier'],
  [/\braise ticks\b/, 'raise “Deadline, in ticks”'],
];

/** The visible field for a name such as `prediction.samples.3`. */
export function fieldFor(form: Form, apiName: string): Field | undefined {
  const name = apiName === 'prediction' ? 'lower' : apiName.replace(/^(prediction|labels)\./, '');
  return form.fields.find(
    (field) => field.type !== 'hidden' && `${name}.`.startsWith(`${field.name}.`),
  );
}

/** `errorField` tells which row a bare `buyCost` refers to, in a message about a tier. */
export function reword(form: Form, message: string, errorField = ''): string {
  const label = (written: string): string => {
    const apiName = written
      .replace('--', '')
      .replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
    const field = fieldFor(form, apiName) ?? fieldFor(form, errorField.replace(/\w+$/, apiName));
    if (!field) return written;
    const entry = /\.(\d+)$/.exec(apiName)?.[1];
    return `${entry ? `Entry ${Number(entry) + 1} of ` : ''}${quote(labelOf(field))}`;
  };
  return PHRASES.reduce((text, [phrase, replacement]) => text.replace(phrase, replacement), message)
    .replace(API_NAME, label)
    .replace(/(?<=lowest possible is )\d+\.\d+(?=\.)/, (lowest) => roundedUp(Number(lowest)));
}

/** Rounds up to four digits, so that the lowest possible cap is accepted when typed as shown. */
function roundedUp(value: number): string {
  const step = 10 ** (Math.floor(Math.log10(value)) - 3);
  return formatNumber(Math.ceil(value / step - 1e-9) * step);
}
