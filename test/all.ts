/**
 * Runs each test file as a process of its own, or only those whose path holds an argument. tap would
 * do the same, but with a loader that records every module, which doubles the time of a start.
 */
import { readdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import t from 'tap';

const TIMEOUT_SECONDS = 300;
/** The longest files come first, so that none is left running alone at the end. */
const FIRST = ['solve/agreement', 'e2e/'];

const wanted = process.argv.slice(2);
const isFirst = (file: string) => FIRST.some((start) => file.startsWith(start));
const files = readdirSync('test', { recursive: true, encoding: 'utf8' })
  .filter((file) => file.endsWith('.test.ts'))
  .filter((file) => wanted.length === 0 || wanted.some((part) => `test/${file}`.includes(part)))
  .sort((a, b) => Number(isFirst(b)) - Number(isFirst(a)));
if (files.length === 0) throw new Error(`No test file matches ${wanted.join(' or ')}.`);

// One more than there are cores, since some files mostly wait.
t.jobs = availableParallelism() + 1;
for (const file of files) {
  const built = `${import.meta.dirname}/${file.replace(/ts$/, 'js')}`;
  t.spawn(
    'env',
    ['-u', 'NODE_OPTIONS', process.execPath, '--enable-source-maps', built],
    { timeout: TIMEOUT_SECONDS * 1000 },
    `test/${file}`,
  );
}
