import { distance } from 'fastest-levenshtein';

/** Words that are two letters apart and mean the opposite, so that one is no misspelling of the other. */
const OPPOSITES = [
  ['min', 'max'],
  ['import', 'export'],
] as const;

/** The known name that `sent` is probably a misspelling of, if any is near enough. */
export function nearSpelling(sent: string, known: readonly string[]): string | undefined {
  const plain = (name: string): string => name.toLowerCase().replace(/[\s_-]/g, '');
  const wanted = plain(sent);
  let nearest: string | undefined;
  // A longer name may be two edits away, which is what two swapped letters count as.
  let least = wanted.length < 5 ? 2 : 3;
  for (const name of known) {
    const edits = distance(wanted, plain(name));
    if (edits >= least || isOpposite(wanted, plain(name))) continue;
    nearest = name;
    least = edits;
  }
  return nearest;
}

function isOpposite(one: string, other: string): boolean {
  return OPPOSITES.some(
    ([a, b]) => (one.includes(a) && other.includes(b)) || (one.includes(b) && other.includes(a)),
  );
}
