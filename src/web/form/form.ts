/**
 * A form whose controls are the whole of its state. A request holds exactly the fields that are
 * filled in, and a folded section lists those in its heading.
 */
import { Refusal } from '../api.js';
import { element, fill } from '../dom.js';
import { type Control, drawField, fieldOf, type Inputs, setChoices } from './controls.js';
import type { Section } from './fields.js';
import { quote } from './numbers.js';

export class Form {
  readonly root = element('fieldset', 'fields');

  constructor(private readonly sections: Section[]) {
    this.root.addEventListener('input', () => this.summarise());
    this.load({});
  }

  /** Replaces every value. A field that `inputs` lacks becomes empty. */
  load(inputs: Inputs): void {
    const parts = this.sections.map(({ title, fields, isOptional }) => {
      const heading = element('summary', '', title, element('small', ''));
      const grid = element('div', 'grid', ...fields.map((field) => drawField(field, inputs)));
      const part = element('details', '', heading, grid);
      part.open = !isOptional || filledIn(part).length > 0;
      return fields.length > 0 && part;
    });
    fill(this.root, ...parts);
    this.summarise();
  }

  inputs(): Inputs {
    return Object.fromEntries(controlsIn(this.root).map(({ name, value }) => [name, value]));
  }

  /** The fields that are filled in, in words. */
  describe(): string {
    return describe(this.root);
  }

  /**
   * Builds the request. Throws a `Refusal` that points at the first field that cannot be read.
   * The fields that are `excused` may be empty, even if they are otherwise required.
   */
  read<Request>(excused: string[] = []): Request {
    const request = {};
    for (const control of controlsIn(this.root)) {
      if (control.value === '' && excused.includes(control.name)) continue;
      const value = readControl(control);
      if (value !== undefined) assign(request, control.name.split('.'), value);
    }
    return request as Request;
  }

  /** Sets the choices of a select. A selected value that is no longer among them is cleared. */
  offer(name: string, choices: Record<string, string>, suggested: string): void {
    const select = this.root.querySelector<HTMLSelectElement>(`select[name="${name}"]`)!;
    // Replacing the options would close a list that the user has open.
    if (JSON.stringify(fieldOf.get(select)!.choices) === JSON.stringify(choices)) return;
    const field = { ...fieldOf.get(select)!, choices };
    fieldOf.set(select, field);
    const fallback = field.blank === undefined ? suggested : '';
    setChoices(select, field, Object.hasOwn(choices, select.value) ? select.value : fallback);
    this.summarise();
  }

  private summarise(): void {
    for (const part of this.root.querySelectorAll('details')) {
      part.querySelector('summary small')!.textContent = describe(part);
    }
  }
}

/** Turns lists into records: `{a: [1, 2], b: [3]}` becomes `[{a: 1, b: 3}, {a: 2}]`. */
export function toRecords<Item>(lists: Record<string, unknown[]>): Item[] {
  const records: Record<string, unknown>[] = [];
  for (const [name, values] of Object.entries(lists)) {
    values.forEach((value, at) => ((records[at] ??= {})[name] = value));
  }
  return records as Item[];
}

/** Refuses a list that does not have one entry for each record, since a default would fill it. */
export function assertLengths(
  parent: string,
  lists: Record<string, unknown[]>,
  count: number,
): void {
  for (const [name, { length }] of Object.entries(lists)) {
    if (length === count) continue;
    const detail = `${parent}.${name} needs one entry for each of the ${count} ${parent}, and has ${length}.`;
    throw new Refusal(detail, `/${parent}/${name}`);
  }
}

function controlsIn(part: Element): Control[] {
  return [...part.querySelectorAll<Control>('input, select, textarea')];
}

function filledIn(part: Element): Control[] {
  return controlsIn(part).filter(({ value }) => value.trim() !== '');
}

function describe(part: Element): string {
  const settings = filledIn(part).map((control) => {
    const { label, choices } = fieldOf.get(control)!;
    const reading = control.closest('.field')!.querySelector('.echo')!.textContent;
    const isList = control instanceof HTMLTextAreaElement && reading !== '';
    const value = choices?.[control.value] ?? control.value.replaceAll('\n', ', ');
    return `${label}: ${isList ? reading : value}`;
  });
  return settings.join(' · ');
}

function readControl(control: Control): unknown {
  const { label, kind, blank, choices } = fieldOf.get(control)!;
  const pointer = `/${control.name.replaceAll('.', '/')}`;
  const text = control.value.trim();
  // A half-typed date has no value, and must not count as left out.
  if (control.validity.badInput) throw new Refusal(`Complete ${quote(label)}.`, pointer);
  if (text === '') {
    if (blank !== undefined) return undefined;
    throw new Refusal(`${choices ? 'Choose' : 'Fill in'} “${label}”.`, pointer);
  }
  try {
    return kind.parse(text);
  } catch (error) {
    throw new Refusal((error as Error).message, pointer);
  }
}

function assign(target: Record<string, unknown>, [key, ...rest]: string[], value: unknown): void {
  if (rest.length === 0) target[key!] = value;
  else assign((target[key!] ??= /^\d/.test(rest[0]!) ? [] : {}) as typeof target, rest, value);
}
