/** A place to drop one file. The service reads it, and the page only lists its columns. */
import type { FileColumns } from '../../../schemas/index.js';
import { post, Refusal, send, withQuery } from '../api.js';
import { button, element, hint } from '../dom.js';
import type { Form } from '../form/form.js';
import { card, table } from './cards.js';

const START_BYTES = 2 ** 20;

export class FileSlot {
  readonly root: HTMLElement;
  readonly input = element('input', { type: 'file', name: 'file' });
  /** A browser forgets a file on a reload, so only its name is then known. */
  fileName: string | undefined;
  file: File | undefined;
  private columns: FileColumns['columns'] = [];
  private loadedPath: string | undefined;
  private readonly status = element('strong', '');
  private readonly remove = button('Remove', () => this.onChange(undefined));

  constructor(
    { label, help }: { label: string; help: string },
    private readonly onChange: (file: File | undefined) => void,
  ) {
    const chooser = element('label', '', element('span', 'label', label), this.status, this.input);
    this.root = element(
      'div',
      'field drop',
      chooser,
      element('div', 'notes', hint(help), this.remove),
    );
    this.input.addEventListener('change', () => {
      const [file] = this.input.files!;
      // Clear the input, so that choosing the same file again counts as a change.
      this.input.value = '';
      if (file) onChange(file);
    });
    acceptDrops(this.root, onChange);
    this.set(undefined);
  }

  /** A sample is named with its folder, so that no file of the user's is ever taken for it. */
  get isSample(): boolean {
    return this.fileName?.startsWith('examples/') ?? false;
  }

  set(file: File | undefined, fileName = file?.name): void {
    this.file = file;
    this.fileName = fileName;
    this.columns = [];
    this.loadedPath = undefined;
    const again = this.isSample
      ? fileName
      : fileName && `Choose ${fileName} again. Its settings are kept.`;
    this.status.textContent = file?.name ?? again ?? 'Drop a file here, or choose one';
    this.remove.hidden = fileName === undefined;
  }

  /** A browser refuses to read a file that has changed since it was chosen. */
  async require(): Promise<File> {
    const start = await this.file
      ?.slice(0, 1)
      .arrayBuffer()
      .catch(() => undefined);
    if (start) return this.file!;
    const detail = this.fileName ? `Choose ${this.fileName} again.` : 'Choose a file.';
    throw new Refusal(detail, `/${this.input.name}`);
  }

  /** Does nothing if the columns were loaded with the form's present options. */
  async loadColumns(form: Form, signal?: AbortSignal): Promise<void> {
    if (!this.file && this.isSample) {
      const sample = await fetchSample(this.fileName!, signal);
      signal?.throwIfAborted();
      this.set(sample);
    }
    const { sheet, encoding, delimiter } = form.inputs();
    const options = Object.entries({ sheet, encoding, delimiter }).filter(([, value]) => value);
    const path = withQuery('files/columns', Object.fromEntries(options));
    if (!this.file || path === this.loadedPath) return;
    const listed = await listColumns(path, this.file, signal).catch((error: Refusal) => {
      // The service saw only this file, so a refusal that names no option is about it.
      if (error.pointer || !error.status || error.status >= 429) throw error;
      throw new Refusal(error.message, `/${this.input.name}`, error.status);
    });
    this.columns = listed.columns;
    this.loadedPath = path;
  }

  /** Fills a select with the columns. If just one holds numbers, a required select takes that. */
  offerColumns(form: Form, field: string): void {
    if (!this.file) return;
    const choices = Object.fromEntries(this.columns.map(({ name }) => [name, name]));
    const numbers = this.columns.filter(({ kind }) => kind === 'numbers');
    form.offer(field, choices, numbers.length === 1 ? numbers[0]!.name : '');
  }

  preview(): HTMLElement | undefined {
    const { columns } = this;
    if (columns.length === 0) return undefined;
    const names = columns.map(({ name }) => name);
    const rows = columns[0]!.cells.map((_, at) => columns.map(({ cells }) => cells[at]));
    return card(`The first rows of ${this.fileName}`, table(names, rows, names.length));
  }
}

export function acceptDrops(area: HTMLElement, onFile: (file: File) => void): void {
  area.addEventListener('dragover', (event) => event.preventDefault());
  area.addEventListener('drop', (event) => {
    const file = event.dataTransfer?.files[0];
    if (!file) return;
    event.preventDefault();
    event.stopPropagation();
    onFile(file);
  });
}

/** The start of a text that is too large still has its columns, which its command needs. */
async function listColumns(path: string, file: File, signal?: AbortSignal): Promise<FileColumns> {
  try {
    return await post(path, file, signal);
  } catch (error) {
    if ((error as Refusal).status !== 413) throw error;
    const start = file.slice(0, START_BYTES);
    return post<FileColumns>(path, start, signal).catch(() => Promise.reject(error));
  }
}

async function fetchSample(path: string, signal?: AbortSignal): Promise<File> {
  const response = await send(path, { signal });
  return new File([await response.blob()], path);
}
