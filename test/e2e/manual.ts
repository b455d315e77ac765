/** The pages of the manual, and their tables. */
import { readdirSync, readFileSync } from 'node:fs';

export const pages = [
  'README.md',
  'CHANGELOG.md',
  'CONTRIBUTING.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
export const read = (page: string) => readFileSync(page, 'utf8');

/** The first two cells of each table row that starts with a name in code. */
export function rowsOf(page: string, heading: string) {
  const section = read(page)
    .split(/^#+ /m)
    .findLast((text) => text.startsWith(`${heading}\n`))!;
  return [...section.matchAll(/^\| `(\w+)` +\| ([^|]*?) *\|/gm)].map(
    ([, name, value]) => [name!, value!] as const,
  );
}
