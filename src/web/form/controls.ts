/** Draws a field. Beside its label stands the name by which the service's messages call it. */
import { button, element, hint } from '../dom.js';
import type { Field } from './fields.js';
import { kinds } from './kinds.js';

export type Inputs = Record<string, string>;
export type Control = HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement;

const MAX_ROWS = 200;

export const fieldOf = new WeakMap<Element, Field>();

export function drawField(field: Field, inputs: Inputs): HTMLElement {
  if (field.cells) return drawRows(field, inputs);
  const { name, kind, choices, help } = field;
  const control = controlFor(field, inputs[name] ?? '');
  fieldOf.set(control, field);
  const echo = element('small', 'echo');
  const showReading = (): void => {
    echo.textContent = readingOf(field, control.value.trim());
  };
  control.addEventListener('input', showReading);
  showReading();
  const isWide = help !== undefined || (kind.isMultiline && !choices) || kind === kinds.time;
  return element(
    'div',
    isWide ? 'field wide' : 'field',
    element('label', '', nameOf('span', field), control),
    element('div', 'notes', echo, help && hint(help)),
  );
}

/** Keeps the selected value even if it is not among the choices, so that it stays in sight. */
export function setChoices(select: HTMLSelectElement, field: Field, value: string): void {
  const choices = new Map([['', field.blank ?? 'Choose…'], ...Object.entries(field.choices!)]);
  if (!choices.has(value)) choices.set(value, value);
  select.replaceChildren(...Array.from(choices, ([each, title]) => new Option(title, each)));
  select.value = value;
}

function nameOf(tag: 'span' | 'legend', { name, label, apiName = name }: Field): HTMLElement {
  return element(tag, 'name', element('span', 'label', label), ' ', element('code', '', apiName));
}

/** No input has `inputmode="decimal"`, because that keypad has no minus sign on phones. */
function controlFor(field: Field, value: string): Control {
  const { name, kind, blank } = field;
  if (field.choices) {
    const select = element('select', { name });
    setChoices(select, field, value);
    return select;
  }
  const properties = { name, value, placeholder: blank ?? 'required', spellcheck: false };
  if (kind.isMultiline) return element('textarea', properties);
  return element('input', { type: kind === kinds.time ? 'datetime-local' : 'text', ...properties });
}

function readingOf({ kind }: Field, text: string): string {
  try {
    return (text !== '' && kind.echo?.(text)) || '';
  } catch {
    // The error is shown when the form is read.
    return '';
  }
}

/** The inputs of a list of records are named as in the request, such as `tiers.0.name`. */
function drawRows(field: Field, inputs: Inputs): HTMLElement {
  const { name, cells } = field;
  const list = element('ol', '');
  const addRow = (values: Inputs): HTMLElement => {
    const prefix = `${name}.${list.children.length}.`;
    const fields = cells!.map((cell) => ({
      ...cell,
      name: prefix + cell.name,
      apiName: cell.name,
    }));
    const remove = button('×', () => removeRow(row));
    remove.ariaLabel = 'Remove this row';
    const row = element('li', '', ...fields.map((cell) => drawField(cell, values)), remove);
    return list.appendChild(row);
  };
  const removeRow = (row: HTMLElement): void => {
    row.remove();
    for (const [at, each] of [...list.children].entries()) {
      for (const input of each.querySelectorAll('input')) {
        input.name = input.name.replace(/\.\d+\./, `.${at}.`);
      }
    }
    add.focus();
    list.dispatchEvent(new Event('input', { bubbles: true }));
  };
  const add = button('Add a row', () => {
    addRow({}).querySelector('input')!.focus();
    list.dispatchEvent(new Event('input', { bubbles: true }));
  });

  const hasNextRow = (key: string): boolean => key.startsWith(`${name}.${list.children.length}.`);
  while (list.children.length < MAX_ROWS && Object.keys(inputs).some(hasNextRow)) addRow(inputs);
  return element(
    'fieldset',
    { className: 'field wide rows', name },
    nameOf('legend', field),
    list,
    add,
    element('div', 'notes'),
  );
}
