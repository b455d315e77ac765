/** An editable list, such as the longer rates. Inputs are named as in the request: `tiers.0.name`. */
import { find } from '../dom.js';

const MAX_ROWS = 8;

export class Rows {
  private readonly name: string;
  private readonly list: HTMLElement;
  private readonly addButton: HTMLButtonElement;

  constructor(private readonly root: HTMLElement) {
    this.name = root.dataset['rows']!;
    this.list = find('ol', root);
    this.addButton = find('.add', root);
    this.addButton.addEventListener('click', () => {
      find('input', this.add()).focus();
      this.dispatchInput();
    });
  }

  private get count(): number {
    return this.list.children.length;
  }

  /** Replaces the rows with empty ones, one for each index in input names such as `tiers.1.name`. */
  fit(names: string[]): void {
    this.list.replaceChildren();
    const isMentioned = (name: string): boolean => name.startsWith(`${this.name}.${this.count}.`);
    while (this.count < MAX_ROWS && names.some(isMentioned)) this.add();
    this.renumber();
  }

  private add(): HTMLElement {
    const { content } = find<HTMLTemplateElement>('template', this.root);
    const row = this.list.appendChild(document.importNode(find('li', content), true));
    Object.assign(find('button', row), { type: 'button' }).addEventListener('click', () => {
      row.remove();
      this.renumber();
      this.addButton.focus();
      this.dispatchInput();
    });
    this.renumber();
    return row;
  }

  private renumber(): void {
    [...this.list.children].forEach((row, at) => {
      for (const input of row.querySelectorAll('input')) {
        input.name = `${this.name}.${at}.${input.name.split('.').at(-1)}`;
      }
    });
    this.addButton.disabled = this.count >= MAX_ROWS;
  }

  private dispatchInput(): void {
    this.root.dispatchEvent(new Event('input', { bubbles: true }));
  }
}
