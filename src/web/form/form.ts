/** A form as named texts, and those texts as numbers. Reading refuses what is blank or no number. */
import { Refusal } from '../api.js';
import { find } from '../dom.js';
import { acceptFiles } from './list-field.js';
import { parseList, parseNumber, quote } from './numbers.js';
import { Rows } from './rows.js';
import { parseTable } from './table.js';

export type Inputs = Record<string, string>;
export type Field = HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement;

export function labelOf(field: Field): string {
  return find('span', field.closest('label')!).textContent.trim();
}

export class Form {
  private readonly rows: Rows[];

  constructor(readonly root: HTMLFormElement) {
    this.rows = [...root.querySelectorAll<HTMLElement>('[data-rows]')].map((at) => new Rows(at));
    root.querySelectorAll<HTMLTextAreaElement>('.list textarea').forEach(acceptFiles);
    root.addEventListener('submit', (event) => event.preventDefault());
  }

  get fields(): Field[] {
    return [...this.root.querySelectorAll<Field>('[name]')];
  }

  /** Leaves out the hidden parts, so that a shared link holds nothing that its sender cannot see. */
  inputs(): Inputs {
    const relevant = this.fields.filter((field) => !field.closest('[data-when][hidden]'));
    return Object.fromEntries(relevant.map(({ name, value }) => [name, value]));
  }

  load(inputs: Inputs): void {
    for (const rows of this.rows) rows.fit(Object.keys(inputs));
    this.root.reset();
    for (const field of this.fields) {
      // A reset leaves hidden inputs as they were.
      field.value = inputs[field.name] ?? (field.type === 'hidden' ? '' : field.value);
    }
  }

  field(name: string): Field {
    return find(`[name="${name}"]`, this.root);
  }

  isBlank(name: string): boolean {
    return this.field(name).value.trim() === '';
  }

  text(name: string): string {
    if (this.isBlank(name)) this.refuse(name, 'is blank. Fill it in.');
    return this.field(name).value.trim();
  }

  number(name: string): number {
    const text = this.text(name);
    return (
      parseNumber(text) ??
      this.refuse(name, `must be a number, such as 4,200 or 0.5, not ${quote(text)}.`)
    );
  }

  /** Only for a field whose placeholder says what a blank means. */
  optionalNumber(name: string): number | undefined {
    return this.isBlank(name) ? undefined : this.number(name);
  }

  /** Reads a percentage as a share from 0 to 1. */
  share(name: string): number {
    const percent = parseNumber(this.text(name).replace(/\s*%$/, '')) ?? NaN;
    if (!(percent >= 0 && percent <= 100)) this.refuse(name, 'must be a number from 0 to 100.');
    return Number((percent / 100).toPrecision(12));
  }

  list(name: string, item: string): number[] {
    const text = this.text(name);
    if (parseTable(text)) this.refuse(name, 'holds a table. Choose the column to use.');
    const values = parseList(text, item, name);
    if (values.length === 0) this.refuse(name, 'holds no numbers.');
    return values;
  }

  /** `read` gets each row's prefix, such as `tiers.0`. */
  eachRow<Item>(name: string, read: (row: string) => Item): Item[] {
    const { count } = this.rows.find((rows) => rows.name === name)!;
    return Array.from({ length: count }, (_, at) => read(`${name}.${at}`));
  }

  refuse(name: string, fault: string): never {
    throw new Refusal(`${quote(labelOf(this.field(name)))} ${fault}`, name);
  }

  /** `data-when="plan=a|b"` shows a part for those values, and `data-when="plan"` for any. */
  showRelevant(): void {
    for (const part of this.root.querySelectorAll<HTMLElement>('[data-when]')) {
      const [name, wanted] = part.dataset['when']!.split('=');
      const { value } = this.field(name!);
      part.hidden = wanted ? !wanted.split('|').includes(value) : value === '';
    }
    find('output', this.root).textContent = `${this.field('confidence').value}%`;
  }
}
