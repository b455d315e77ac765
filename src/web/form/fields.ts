/** The parts that every form is made of. A field is named as the request or the backtest names it. */
import { element, withData } from '../dom.js';

type Label = string | HTMLElement;
type Part = HTMLElement;

/** How a field's text is read. */
export type Kind = 'number' | 'percent' | 'text' | 'list' | 'switch';

interface Options {
  value?: string;
  /** What a blank means. A field without it must be filled in. */
  blank?: string;
  /** Whether only the page reads the field, so that it stays out of requests. */
  isLocal?: boolean;
}

function field(tag: string, kind: Kind, name: string, label: Label, options: Options): Part {
  const { value = '', blank, isLocal } = options;
  const control = withData(element(tag, ''), { kind, blank, local: isLocal ? '' : undefined });
  Object.assign(control, {
    name,
    defaultValue: value,
    placeholder: blank ?? '',
    spellcheck: false,
  });
  return element('label', '', element('span', '', label), control);
}

/** No field asks for a phone's decimal keypad, which has no minus sign. */
export function number(name: string, label: Label, options: Options = {}): Part {
  return field('input', 'number', name, label, options);
}

export function percent(name: string, label: string, options: Options = {}): Part {
  return field('input', 'percent', name, `${label}, %`, options);
}

export function text(name: string, label: Label, options: Options = {}): Part {
  return field('input', 'text', name, label, options);
}

export function list(name: string, label: Label, options: Options = {}): Part {
  return field('textarea', 'list', name, label, options);
}

/** The first choice is the default. */
export function choice(
  name: string,
  label: Label,
  choices: Record<string, string>,
  options: Options & { kind?: Kind } = {},
): Part {
  const made = field('select', options.kind ?? 'text', name, label, options);
  const entries = Object.entries(choices).map(([value, title]) => new Option(title, value));
  made.lastElementChild!.append(...entries);
  return made;
}

/** Its choices are the columns of the dropped file. `holds` is the kind that is offered first. */
export function column(name: string, label: string, holds: string, blank?: string): Part {
  const made = choice(name, label, {}, { blank });
  withData(made.lastElementChild as Part, { holds });
  return made;
}

export function hidden(name: string): Part {
  return Object.assign(withData(element('input', ''), { local: '' }), { type: 'hidden', name });
}

export function row(...parts: Part[]): Part {
  return element('div', 'row', ...parts);
}

export function section(title: string, ...parts: Part[]): Part {
  return element('fieldset', '', element('legend', '', title), ...parts);
}

export function folded(title: string, ...parts: Part[]): Part {
  return element('details', '', element('summary', '', title), ...parts);
}

export function hint(words: string): Part {
  return element('p', 'hint', words);
}

/** Shows parts while a field has one of some values, as in `plan=a|b`, or has any, as in `plan`. */
export function when(condition: string, ...parts: Part[]): Part {
  return withData(element('div', '', ...parts), { when: condition });
}

/** Fields that the request holds inside the object `name`. */
export function inside(name: string, ...parts: Part[]): Part {
  return withData(element('div', '', ...parts), { inside: name });
}

/** A list that the user adds rows to, each a copy of `fields`. */
export function rows(name: string, adding: string, ...fields: Part[]): Part {
  const remove = Object.assign(element('button', '', '×'), { ariaLabel: 'Remove this row' });
  const template = document.createElement('template');
  template.content.append(element('li', 'row', ...fields, remove));
  const parts = [element('ol', ''), template, element('button', 'add', adding)];
  return withData(element('div', '', ...parts), { rows: name });
}
