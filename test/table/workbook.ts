/** Zip files and Excel workbooks, made in memory. */
import { strToU8, zipSync } from 'fflate';

export const zip = (files: Record<string, string>) =>
  zipSync(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, strToU8(text)])));

type Cell = string | number | { date: number } | { time: number };

/** A, B, …, Z, AA and so on. */
const letters = (column: number): string =>
  (column < 26 ? '' : letters(Math.floor(column / 26) - 1)) +
  String.fromCharCode(65 + (column % 26));

export function workbook(sheets: Record<string, Cell[][]>) {
  const cellXml = (cell: Cell, address: string) => {
    if (typeof cell === 'string') {
      return `<c r="${address}" t="inlineStr"><is><t>${cell}</t></is></c>`;
    }
    const [style, value] =
      typeof cell === 'number' ? [0, cell] : 'date' in cell ? [1, cell.date] : [2, cell.time];
    return `<c r="${address}" s="${style}"><v>${value}</v></c>`;
  };
  const rowXml = (row: Cell[], at: number) =>
    `<row r="${at + 1}">${row.map((cell, column) => cellXml(cell, `${letters(column)}${at + 1}`)).join('')}</row>`;
  const names = Object.keys(sheets);
  const schema = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
  return zip({
    'xl/workbook.xml': `<workbook xmlns:r="${schema}"><sheets>${names.map((name, at) => `<sheet name="${name}" sheetId="${at + 1}" r:id="s${at}"/>`).join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships><Relationship Id="f" Type="${schema}/styles" Target="styles.xml"/>${names.map((_, at) => `<Relationship Id="s${at}" Type="${schema}/worksheet" Target="worksheets/s${at}.xml"/>`).join('')}</Relationships>`,
    'xl/styles.xml':
      '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/><xf numFmtId="46"/></cellXfs></styleSheet>',
    ...Object.fromEntries(
      names.map((name, at) => [
        `xl/worksheets/s${at}.xml`,
        `<worksheet><sheetData>${sheets[name]!.map(rowXml).join('')}</sheetData></worksheet>`,
      ]),
    ),
  });
}
