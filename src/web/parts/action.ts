/** A small form that does something when it is submitted, and shows its error in place. */
import { type Child, element, fill } from '../dom.js';
import { clearMarks, reportError } from '../form/errors.js';

export class Action {
  readonly root = element('form', { autocomplete: 'off' });
  private readonly notice = element('div', '');

  constructor(label: string, onSubmit: () => Promise<void>, parts: Child[], others: Child[] = []) {
    const buttons = element('div', 'buttons', element('button', 'primary', label), ...others);
    fill(this.root, ...parts, buttons, this.notice);
    this.root.addEventListener('submit', (event) => {
      event.preventDefault();
      void this.run(onSubmit);
    });
  }

  /** Does nothing while earlier work is running, so that a double click acts once. */
  async run(work: () => Promise<void>): Promise<void> {
    if (this.root.ariaBusy === 'true') return;
    this.root.ariaBusy = 'true';
    clearMarks(this.root);
    fill(this.notice);
    await work().catch((error) => fill(this.notice, reportError(error, this.root)));
    this.root.ariaBusy = 'false';
  }
}
