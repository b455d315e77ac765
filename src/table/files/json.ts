/** Turns a list of records in JSON, or JSON Lines, into rows under a header. */
import { badInput } from '../../errors.js';
import { quoteSome, tooLarge } from '../file-error.js';

type Fields = Record<string, unknown>;

/** APIs wrap their list in a few objects, as in {"result": {"records": […]}}. */
const MAX_DEPTH = 12;

export function readRecords(text: string, maxBytes: number): unknown[][] {
  const lists = findLists(parse(text.trim()), '', MAX_DEPTH);
  if (lists.length !== 1) {
    const keys = quoteSome(lists.map(([key]) => key));
    throw badInput(
      `The file is JSON with ${keys ? `several lists: ${keys}` : 'no list of records'}. Give one list, like [{"time": "2024-01-31", "price": 5}].`,
    );
  }
  const [, records] = lists[0]!;
  const header = [...new Set(records.flatMap(Object.keys))];
  if (header.length * records.length > maxBytes) throw tooLarge(maxBytes);
  return [header, ...records.map((record) => header.map((name) => record[name]))];
}

function parse(text: string): unknown {
  const isLines = /^\{.*\}[ \t\r]*\n\s*\{/.test(text);
  try {
    return JSON.parse(isLines ? `[${text.replace(/\n\s*/g, ',')}]` : text);
  } catch {
    throw badInput('The file looks like JSON, but is not valid. Fix it, or save it as CSV.');
  }
}

function findLists(value: unknown, key: string, depth: number): [string, Fields[]][] {
  if (typeof value !== 'object' || value === null || depth === 0) return [];
  const isTable = Array.isArray(value) && value.length > 0 && value.every(isRecord);
  // A list of one record may only wrap the table, as a list of one account or meter does.
  if (Array.isArray(value) && value.length !== 1) return isTable ? [[key, value]] : [];
  const inner = Object.entries(value).flatMap(([name, each]) => findLists(each, name, depth - 1));
  return isTable && inner.length === 0 ? [[key, value as Fields[]]] : inner;
}

function isRecord(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
