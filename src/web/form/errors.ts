/** Shows an error in its own words, and marks the field that its pointer names. */
import { keyInput, Refusal } from '../api.js';
import { button, element } from '../dom.js';
import type { Control } from './controls.js';

export function clearMarks(area: Element): void {
  for (const control of [keyInput, ...area.querySelectorAll('[aria-invalid]')]) {
    control.ariaInvalid = null;
  }
  for (const message of area.querySelectorAll('.error')) message.remove();
}

/** Marks the field in `area`, and returns a notice to show in place of the answer. */
export function reportError(error: unknown, area: Element): HTMLElement {
  clearMarks(area);
  const { message, pointer, status } =
    error instanceof Refusal ? error : new Refusal(String(error));
  const notice = element(
    'div',
    { className: 'card refusal', role: 'alert' },
    element('p', '', message),
  );
  const control = status === 401 ? keyInput : controlAt(pointer, area);
  if (!control) return notice;

  control.ariaInvalid = 'true';
  control.closest('details')?.setAttribute('open', '');
  const field = control.closest('.field');
  field?.lastElementChild!.prepend(element('p', 'error', message));
  const label = (field ?? control.closest('label')!).querySelector('.label')!.textContent;
  const focusable = control.querySelector<HTMLElement>('input, button') ?? control;
  notice.append(button(`Go to “${label}”`, () => focusable.focus()));
  return notice;
}

/**
 * The nearest control to a pointer. `/slots/3/price` is in the list `slots.price`, and `/prediction`
 * is whichever of its fields is filled in.
 */
function controlAt(pointer: string, area: Element): Control | undefined {
  const controls = [...area.querySelectorAll<Control>('[name]')];
  for (let path = pointer.split('/').slice(1); path.length > 0; path = path.slice(0, -1)) {
    const withoutIndexes = path.filter((key) => !/^\d+$/.test(key));
    for (const prefix of [path.join('.'), withoutIndexes.join('.')]) {
      const found = controls.filter(({ name }) => `${name}.`.startsWith(`${prefix}.`));
      if (found.length > 0) return found.find(({ value }) => value) ?? found[0];
    }
  }
  return undefined;
}
