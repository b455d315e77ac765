/** Compares names and labels as people mean them, whatever their case and spacing. */

export const START_NAME =
  /\b(start|begin|pick ?up|check ?(ed )?(in|out)|on ?(hire|rent)|d[eé]but|inicio)|\b(from|out|von|opened)\b/;
export const END_NAME =
  /^(?!start|begin).*(\b(end(ed|e|time|date)?|fin|to|bis|due|until|he)\b|(\b|hour|interval)ending\b|\b(stop|return|finish|clos|drop|off ?(hire|rent)))/;
/** The start of an item in a FOCUS bill, or in a cloud's own. */
export const CHARGE_START = /\b(charge period|usage) start\b/;

export function normalName(name: string): string {
  return name
    .normalize('NFKC')
    .replace(/^\s*#|\p{Cf}/gu, '')
    .replace(/[\s_]+/g, ' ')
    .trim()
    .toLowerCase();
}

/** A header as plain words, to tell what it is about: "StartDate" and "<START_DATE>" are alike. */
export function wordsOf(name: string): string {
  return normalName(name.replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2').replace(/[^\p{L}\p{N}]+/gu, ' '));
}

/** A name without the unit that follows it in brackets. */
export function withoutUnit(name: string): string {
  return name.replace(/ ?[[(].*$/, '');
}

/** The closest kind of match wins: as written, then in any case and spacing, then without a unit. */
export function matchingColumns(names: readonly string[], column: string): number[] {
  const wanted = normalName(column);
  const tests = [
    (name: string): boolean => name.trim() === column,
    (name: string): boolean => normalName(name) === wanted,
    (name: string): boolean => withoutUnit(normalName(name)) === wanted,
    (name: string): boolean => normalName(name) === `<${wanted}>`,
  ];
  const found = tests.map((test) => names.flatMap((name, index) => (test(name) ? [index] : [])));
  return found.find((indices) => indices.length > 0) ?? [];
}
