/** The file that a view holds. The service reads it, and the page only offers its columns. */
import type { FileColumns } from '../../../schemas/index.js';
import { call } from '../api.js';
import { button, element } from '../dom.js';
import type { Form } from '../form/form.js';
import { toQuery } from './run.js';

/** The fields that change which columns are found. */
const OPENING = ['sheet', 'encoding', 'delimiter'];

export class FileSource {
  readonly root: HTMLElement;
  file?: File;
  private readonly name = element('strong', '');
  /** The query that the columns on offer were read with. */
  private offeredFor?: string;

  constructor(hint: string) {
    const chooser = Object.assign(document.createElement('input'), { type: 'file', hidden: true });
    chooser.addEventListener('change', () => {
      if (chooser.files?.[0]) this.change(chooser.files[0]);
      // Emptied, so that choosing the same file again counts as a change.
      chooser.value = '';
    });
    const remove = button('Remove it', () => this.change(undefined));
    remove.classList.add('on-file');
    const buttons = element(
      'div',
      'choices',
      button('Choose a file', () => chooser.click()),
      remove,
    );
    this.root = element('div', 'drop', this.name, element('p', 'hint', hint), buttons, chooser);
  }

  acceptDrops(area: HTMLElement): void {
    area.addEventListener('dragover', (event) => event.preventDefault());
    area.addEventListener('drop', (event) => {
      const file = event.dataTransfer?.files[0];
      if (!file) return;
      event.preventDefault();
      this.change(file);
    });
  }

  hold(file: File | undefined): void {
    [this.file, this.offeredFor] = [file, undefined];
    this.name.textContent = file?.name ?? 'Drop a file here to see whether whento beats your rule.';
  }

  async offerColumns(form: Form, signal: AbortSignal): Promise<void> {
    const query = toQuery(Object.fromEntries(OPENING.map((name) => [name, form.read(name)])));
    if (this.offeredFor === query) return;
    const { columns } = await call<FileColumns>(
      'POST',
      `files/columns?${query}`,
      this.file,
      signal,
    );
    for (const select of form.root.querySelectorAll<HTMLSelectElement>('[data-holds]')) {
      const { holds, blank } = select.dataset;
      const likely = columns.filter((column) => column.kind === holds);
      const options = [...new Set([...likely, ...columns])].map(
        ({ name, cells }) => new Option(`${name} (${cells.slice(0, 2).join(', ')})`, name),
      );
      const isClear = blank === undefined && holds === 'numbers' && likely.length === 1;
      const kept =
        columns.find(({ name }) => name === select.value) ?? (isClear ? likely[0] : undefined);
      select.replaceChildren(new Option(blank ?? 'Choose a column', ''), ...options);
      select.value = kept?.name ?? '';
    }
    // Without two times there can be no start and end, so the other layout is offered.
    const layout = form.root.querySelector<HTMLSelectElement>('[name=layout]');
    const times = columns.filter(({ kind }) => kind === 'times');
    if (layout && times.length < 2) layout.selectedIndex = 1;
    form.showRelevant();
    this.offeredFor = query;
  }

  private change(file: File | undefined): void {
    this.hold(file);
    this.root.closest('.view')!.classList.add('unanswered');
    this.root.dispatchEvent(new Event('input', { bubbles: true }));
  }
}
