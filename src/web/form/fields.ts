/** Builders for form controls. A field has the name of its request field or backtest parameter. */
import { element, withData } from '../dom.js';

type Label = string | HTMLElement;
type Part = HTMLElement;

/** How a field's text is read. */
export type Kind = 'number' | 'percent' | 'text' | 'list' | 'switch';

interface Options {
  value?: string;
  /** The placeholder, which says what an empty field means. Without it, the field is required. */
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

/** This does not set `inputmode="decimal"`, because that keypad has no minus sign on phones. */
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
  const node = field('select', options.kind ?? 'text', name, label, options);
  const entries = Object.entries(choices).map(([value, title]) => new Option(title, value));
  node.lastElementChild!.append(...entries);
  return node;
}

/** A select for one of the dropped file's columns. Columns of the kind `holds` are listed first. */
export function column(name: string, label: string, holds: string, blank?: string): Part {
  const node = choice(name, label, {}, { blank });
  withData(node.lastElementChild as Part, { holds });
  return node;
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

export function collapsible(title: string, ...parts: Part[]): Part {
  return element('details', '', element('summary', '', title), ...parts);
}

export function hint(words: string): Part {
  return element('p', 'hint', words);
}

/** Shows the parts only while a condition holds: `plan=a|b` for those values, or `plan` for any value. */
export function when(condition: string, ...parts: Part[]): Part {
  return withData(element('div', '', ...parts), { when: condition });
}

/** Nests these fields under the key `name` in the request. */
export function inside(name: string, ...parts: Part[]): Part {
  return withData(element('div', '', ...parts), { inside: name });
}

/** A list that the user adds rows to, each a copy of `fields`. */
export function rows(name: string, addLabel: string, ...fields: Part[]): Part {
  const remove = Object.assign(element('button', '', '×'), { ariaLabel: 'Remove this row' });
  const template = document.createElement('template');
  template.content.append(element('li', 'row', ...fields, remove));
  const parts = [element('ol', ''), template, element('button', 'add', addLabel)];
  return withData(element('div', '', ...parts), { rows: name });
}
