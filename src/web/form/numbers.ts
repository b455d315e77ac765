/** Numbers as people type and paste them. */
import { PageError } from '../api.js';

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
  const words = text.split(/\s*;\s*|,?\s+|,$/).filter(Boolean);
  // If any word has two commas, as in 3,12,40, all commas are separators. A group with a leading
  // zero, as in 1,000,000, shows that the word's commas mark thousands instead.
  const isCommaList = words.some((word) => /,.*,/.test(word) && !/,0\d/.test(word));
  return (isCommaList ? words.flatMap((word) => word.split(',')) : words).map((word, at) => {
    const value = parseNumber(word);
    const isAmbiguous = /^\d{3},[1-9]\d\d$/.test(word);
    if (value !== undefined && !isAmbiguous) return value;
    const reason = isAmbiguous ? 'could be one number or two' : 'is not a number';
    throw new PageError(
      `${item} ${at + 1}, ${quote(word)}, ${reason}. Use a decimal point, and spaces or new lines between numbers. For a table, choose its file.`,
      field,
    );
  });
}

export function quote(text: string): string {
  return `“${text.slice(0, SHOWN_LENGTH)}”`;
}
