import { distance } from 'fastest-levenshtein';

/** The known name that `sent` is probably a misspelling of, if any is near enough. */
export function nearSpelling(sent: string, known: readonly string[]): string | undefined {
  const plain = (name: string): string => name.toLowerCase().replace(/[\s_-]/g, '');
  const wanted = plain(sent);
  // Two letters that changed places count as two edits.
  let [nearest, least]: [string | undefined, number] = [undefined, wanted.length < 5 ? 2 : 3];
  for (const name of known) {
    const edits = distance(wanted, plain(name));
    if (edits < least) [nearest, least] = [name, edits];
  }
  return nearest;
}
