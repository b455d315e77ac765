/** Reads a form into a request. It throws a `PageError` for a blank required field or a bad number. */
import { PageError } from '../api.js';
import { find } from '../dom.js';
import type { Kind } from './fields.js';
import { parseList, parseNumber, quote } from './numbers.js';
import { Rows } from './rows.js';
import { ON_FILE } from './shared-fields.js';

export type Inputs = Record<string, string>;
export type Field = HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement;

export function labelOf(field: Field): string {
  return find('span', field.closest('label')!).textContent.trim();
}

export class Form {
  private readonly rows: Rows[];

  constructor(readonly root: HTMLFormElement) {
    this.rows = [...root.querySelectorAll<HTMLElement>('[data-rows]')].map(
      (list) => new Rows(list),
    );
    root.addEventListener('submit', (event) => event.preventDefault());
    // Otherwise Enter in any field would press the first button.
    for (const button of root.querySelectorAll('button')) button.type = 'button';
  }

  /** Hidden parts are left out, so that no request or link holds what its sender cannot see. */
  get fields(): Field[] {
    const all = [...this.root.querySelectorAll<Field>('[name]')];
    return all.filter((field) => !field.closest('[data-when][hidden]'));
  }

  inputs(): Inputs {
    return Object.fromEntries(this.fields.map(({ name, value }) => [name, value]));
  }

  load(inputs: Inputs): void {
    for (const rows of this.rows) rows.fit(Object.keys(inputs));
    this.root.reset();
    for (const field of this.root.querySelectorAll<Field>('[name]')) {
      // A link cannot carry a file, so the file's settings keep their defaults.
      if (field.closest(`[data-when="${ON_FILE}"]`)) continue;
      // A reset leaves hidden inputs as they were.
      field.value = inputs[field.name] ?? (field.type === 'hidden' ? '' : field.value);
    }
  }

  /** Two parts that are never shown together may each have a field of one name. */
  field(name: string): Field {
    return this.fields.find((field) => field.name === name) ?? find(`[name="${name}"]`, this.root);
  }

  /** Builds the request from the visible fields. A name such as `tiers.0.name` is a path in it. */
  values<Request>(): Request {
    const request = {};
    for (const field of this.fields.filter(({ dataset }) => dataset['local'] === undefined)) {
      const value = this.read(field.name);
      if (value === undefined) continue;
      const parent = field.closest<HTMLElement>('[data-inside]')?.dataset['inside'];
      assign(request, [...(parent ? [parent] : []), ...field.name.split('.')], value);
    }
    return request as Request;
  }

  /** Returns undefined for an optional field that is blank. */
  read<Value>(name: string): Value {
    const { value, dataset, tagName } = this.field(name);
    const text = value.trim();
    if (text !== '') return this.parse(name, dataset['kind'] as Kind, text) as Value;
    if (dataset['blank'] !== undefined) return undefined as Value;
    this.reject(name, tagName === 'SELECT' ? 'is not chosen yet.' : 'is blank. Fill it in.');
  }

  reject(name: string, reason: string): never {
    throw new PageError(`${quote(labelOf(this.field(name)))} ${reason}`, name);
  }

  updateVisibility(): void {
    for (const part of this.root.querySelectorAll<HTMLElement>('[data-when]')) {
      const [name, wanted] = part.dataset['when']!.split('=');
      const { value } = this.field(name!);
      part.hidden = wanted ? !wanted.split('|').includes(value) : value === '';
    }
  }

  private parse(name: string, kind: Kind, text: string): unknown {
    if (kind === 'text') return text;
    if (kind === 'switch') return true;
    if (kind === 'list') {
      return parseList(text, `In ${quote(labelOf(this.field(name)))}, entry`, name);
    }
    const value = parseNumber(kind === 'percent' ? text.replace(/\s*%$/, '') : text);
    if (value === undefined) {
      this.reject(name, `must be a number, such as 4,200 or 0.5, not ${quote(text)}.`);
    }
    if (kind === 'number') return value;
    if (value < 0 || value > 100) this.reject(name, 'must be a number from 0 to 100.');
    return Number((value / 100).toPrecision(12));
  }
}

function assign(target: Record<string, unknown>, [key, ...rest]: string[], value: unknown): void {
  if (rest.length === 0) target[key!] = value;
  else assign((target[key!] ??= /^\d/.test(rest[0]!) ? [] : {}) as typeof target, rest, value);
}
