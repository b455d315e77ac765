/** Keeps a user's text from being taken for anything else, in a terminal, a log or a shell. */

/** Control characters but the line feed, and the marks that reorder text or break its lines. */
const CONTROLS = /(?!\n)[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;

/** The escapes are JSON's, so JSON keeps its meaning. */
export function escapeControls(text: string): string {
  return text.replace(CONTROLS, (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** One word for a POSIX shell, in which nothing is expanded or run. */
export function quoteForShell(word: string): string {
  return /^[\w=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", String.raw`'\''`)}'`;
}
