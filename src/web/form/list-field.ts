/** Lets a box of numbers take a dropped or chosen file, and one column of a table. */
import { button, element, find } from '../dom.js';
import { formatCount } from '../format.js';
import { parseTable, type Table } from './table.js';

const MOST_FILE_MEGABYTES = 8;

export function acceptFiles(box: HTMLTextAreaElement): void {
  const holder = box.closest('.list')!;
  const notice = find('.notice', holder);
  const chooser = find<HTMLInputElement>('[type=file]', holder);

  const fill = (text: string): void => {
    box.value = text;
    box.dispatchEvent(new Event('input', { bubbles: true }));
  };
  const takeColumn = (table: Table, at: number): void => {
    const cells = table.column(at);
    const filled = cells.filter(Boolean);
    fill(filled.join('\n'));
    box.focus();
    const blanks = cells.length - filled.length;
    if (blanks > 0) notice.textContent = `That leaves out ${formatCount(blanks, 'blank cell')}.`;
  };
  const takeFile = async (file: File): Promise<void> => {
    if (file.size > MOST_FILE_MEGABYTES * 2 ** 20) {
      notice.textContent = `That file is over ${MOST_FILE_MEGABYTES} MB. Paste the one column instead.`;
      return;
    }
    const text = await file.text().catch(() => undefined);
    if (text !== undefined && !text.includes('\0')) fill(text);
    else notice.textContent = 'That file cannot be read as text. Save it as CSV in UTF-8.';
  };

  box.addEventListener('input', () => {
    const table = parseTable(box.value);
    const choices = table?.names.map((name, at) => button(name, () => takeColumn(table, at)));
    notice.replaceChildren(...(choices ? [element('div', 'choices', ...choices)] : []));
  });
  box.form!.addEventListener('reset', () => notice.replaceChildren());
  box.addEventListener('dragover', (event) => event.preventDefault());
  box.addEventListener('drop', (event) => {
    const file = event.dataTransfer?.files[0];
    if (!file) return;
    event.preventDefault();
    void takeFile(file);
  });
  find('.choose', holder).addEventListener('click', () => chooser.click());
  chooser.addEventListener('change', () => {
    const file = chooser.files?.[0];
    // Emptied, so that choosing the same file again counts as a change.
    chooser.value = '';
    if (file) void takeFile(file);
  });
}
