/** Turns a list of records in JSON, or JSON Lines, into rows under a header. */
import { fileError, quoteSome, tooLarge } from '../file-error.js';

type Fields = Record<string, unknown>;

/** APIs wrap their list in a few objects, as in {"result": {"records": […]}}. */
const MAX_DEPTH = 4;

export function readRecords(text: string, maxBytes: number): unknown[][] {
  const lists = findLists(parse(text), '', MAX_DEPTH);
  if (lists.length !== 1) {
    const found =
      lists.length > 0
        ? `several lists: ${quoteSome(lists.map(([path]) => path))}`
        : 'no list of records';
    throw fileError(
      `The file is JSON with ${found}. Give one list, like [{"time": "2024-01-31", "price": 5}].`,
    );
  }
  const [, records] = lists[0]!;
  const names = new Set<string>();
  for (const record of records) for (const name in record) names.add(name);
  if (names.size * records.length > maxBytes) throw tooLarge(maxBytes);
  const header = [...names];
  return [header, ...records.map((record) => header.map((name) => record[name]))];
}

function parse(text: string): unknown {
  try {
    const isLines = /^\s*\{.*\}[ \t\r]*\n\s*\{/.test(text);
    return JSON.parse(
      isLines
        ? `[${text
            .trim()
            .split(/\s*\n\s*/)
            .join()}]`
        : text,
    );
  } catch (cause) {
    throw fileError('The file looks like JSON, but is not valid. Mend it, or save it as CSV.', {
      cause,
    });
  }
}

function findLists(value: unknown, path: string, depth: number): [string, Fields[]][] {
  if (Array.isArray(value)) return value.length > 0 && value.every(isRecord) ? [[path, value]] : [];
  if (!isRecord(value) || depth === 0) return [];
  return Object.entries(value).flatMap(([key, each]) => findLists(each, key, depth - 1));
}

function isRecord(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
