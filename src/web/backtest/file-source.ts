/** A view's dropped file. The service parses it, and the page only lists its columns. */
import type { FileColumns } from '../../../schemas/index.js';
import { call } from '../api.js';
import { button, element } from '../dom.js';
import type { Form } from '../form/form.js';
import { toQuery } from './run.js';

/** The fields that change which columns are found. */
const PARSING_FIELDS = ['sheet', 'encoding', 'delimiter'];

export class FileSource {
  readonly root: HTMLElement;
  file?: File;
  private readonly name = element('strong', '');
  /** The query that the listed columns were loaded with. */
  private loadedQuery?: string;

  constructor(hint: string) {
    const chooser = Object.assign(document.createElement('input'), { type: 'file', hidden: true });
    chooser.addEventListener('change', () => {
      if (chooser.files?.[0]) this.change(chooser.files[0]);
      // Clear the input, so that choosing the same file again counts as a change.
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

  setFile(file: File | undefined): void {
    this.file = file;
    this.loadedQuery = undefined;
    this.name.textContent = file?.name ?? 'Drop a file here to see whether whento beats your rule.';
  }

  async loadColumns(form: Form, signal: AbortSignal): Promise<void> {
    const query = toQuery(
      Object.fromEntries(PARSING_FIELDS.map((name) => [name, form.read(name)])),
    );
    if (this.loadedQuery === query) return;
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
      const isOnlyCandidate = blank === undefined && holds === 'numbers' && likely.length === 1;
      const kept =
        columns.find(({ name }) => name === select.value) ??
        (isOnlyCandidate ? likely[0] : undefined);
      select.replaceChildren(new Option(blank ?? 'Choose a column', ''), ...options);
      select.value = kept?.name ?? '';
    }
    // A start and an end need two time columns. With fewer, select the other layout.
    const layout = form.root.querySelector<HTMLSelectElement>('[name=layout]');
    const times = columns.filter(({ kind }) => kind === 'times');
    if (layout && times.length < 2) layout.selectedIndex = 1;
    form.updateVisibility();
    this.loadedQuery = query;
  }

  private change(file: File | undefined): void {
    this.setFile(file);
    this.root.closest('.view')!.classList.add('unanswered');
    this.root.dispatchEvent(new Event('input', { bubbles: true }));
  }
}
