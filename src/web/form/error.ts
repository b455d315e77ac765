/** Shows one error at a time, beside the field that caused it. */
import { PageError, ApiError } from '../api.js';
import { element, find } from '../dom.js';
import type { Form } from './form.js';
import { fieldFor, reword } from './reword.js';

export function clearError(): void {
  document.querySelector('#error')?.remove();
  for (const field of document.querySelectorAll('[aria-invalid]')) {
    field.removeAttribute('aria-invalid');
    field.removeAttribute('aria-describedby');
  }
}

export function showError(form: Form, error: Error): void {
  clearError();
  const name = (error instanceof PageError && error.field) || '';
  const text = error instanceof ApiError ? reword(form, error.message, name) : error.message;
  const message = Object.assign(element('p', 'error', text), { id: 'error', role: 'alert' });
  const field = name === 'key' ? find('#access input') : fieldFor(form, name);
  if (!field) return form.root.prepend(message);

  field.setAttribute('aria-invalid', 'true');
  field.setAttribute('aria-describedby', 'error');
  field.closest('details')?.setAttribute('open', '');
  // Put the message under the whole row, so that the neighbouring fields do not move.
  const row = field.closest('.row');
  if (row) row.append(message);
  else field.closest('label')!.after(message);
}
