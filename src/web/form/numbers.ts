/** Numbers as people type and paste them. */
import { Refusal } from '../api.js';

const PLAIN = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const GROUPED = /^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/;
const SHOWN_LENGTH = 40;

/** `4,200` is a number. `72,5` is not, as its comma could be a decimal mark or a separator. */
export function parseNumber(text: string): number | undefined {
  const bare = text.replace('−', '-').replace(/^([-+]?)[$€£¥]\s*/, '$1');
  if (!PLAIN.test(bare) && !GROUPED.test(bare)) return undefined;
  const value = Number(bare.replaceAll(',', ''));
  return Number.isFinite(value) ? value : undefined;
}

/** `item` is what a message calls one entry, such as "Price". */
export function parseList(text: string, item: string, field: string): number[] {
  const isCommaList = /^[^\s;,]+(,[^\s;,]+){2,},?$/.test(text);
  const words = text.split(isCommaList ? ',' : /\s*;\s*|,?\s+|,$/).filter(Boolean);
  return words.map((word, at) => {
    const value = parseNumber(word);
    if (value !== undefined) return value;
    throw new Refusal(
      `${item} ${at + 1}, ${quote(word)}, is not a number. Use a decimal point, and spaces or new lines between numbers.`,
      field,
    );
  });
}

export function quote(text: string): string {
  return `“${text.slice(0, SHOWN_LENGTH)}”`;
}
