/** An editable list, such as the longer rates. Inputs are named as in the request: `tiers.0.name`. */
import { find } from '../dom.js';

const MOST_ROWS = 8;

export class Rows {
  private readonly name: string;
  private readonly list: HTMLElement;
  private readonly adder: HTMLButtonElement;

  constructor(private readonly root: HTMLElement) {
    this.name = root.dataset['rows']!;
    this.list = find('ol', root);
    this.adder = find('.add', root);
    this.adder.addEventListener('click', () => {
      find('input', this.add()).focus();
      this.announce();
    });
  }

  private get count(): number {
    return this.list.children.length;
  }

  /** Makes an empty row for each one that the names mention. */
  fit(names: string[]): void {
    this.list.replaceChildren();
    const isMentioned = (name: string): boolean => name.startsWith(`${this.name}.${this.count}.`);
    while (this.count < MOST_ROWS && names.some(isMentioned)) this.add();
    this.renumber();
  }

  private add(): HTMLElement {
    const { content } = find<HTMLTemplateElement>('template', this.root);
    const row = this.list.appendChild(document.importNode(find('li', content), true));
    Object.assign(find('button', row), { type: 'button' }).addEventListener('click', () => {
      row.remove();
      this.renumber();
      this.adder.focus();
      this.announce();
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
    this.adder.disabled = this.count >= MOST_ROWS;
  }

  private announce(): void {
    this.root.dispatchEvent(new Event('input', { bubbles: true }));
  }
}
