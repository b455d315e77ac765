/**
 * Runs the test files, or those whose path holds an argument. Left to itself, tap would give each
 * file a process and a loader that records every module, and spend a third of the time on starts.
 */
import { readdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join } from 'node:path';
import t from 'tap';

const TIMEOUT_MS = 600_000;

const wanted = process.argv.slice(2);
const files = readdirSync('test', { recursive: true, encoding: 'utf8' })
  .map((file) => `test/${file}`)
  .filter((file) => file.endsWith('.test.ts'))
  .filter((file) => wanted.length === 0 || wanted.some((part) => file.includes(part)))
  .sort();
if (files.length === 0) throw new Error(`No test file matches ${wanted.join(' or ')}.`);

// A folder shares a process. Those in e2e start processes of their own, and have little to share.
const isEndToEnd = (path: string) => path.startsWith('test/e2e/');
const groups = new Map<string, string[]>();
for (const file of files) {
  const name = isEndToEnd(file) ? file : dirname(file);
  groups.set(name, [...(groups.get(name) ?? []), file]);
}

// One more than there are cores, since some tests mostly wait.
t.jobs = availableParallelism() + 1;
const node = [process.execPath, '--enable-source-maps', join(import.meta.dirname, 'in-turn.js')];
// The longest go first, so that none is left running alone at the end. One end-to-end file takes
// about as long as three others.
const sizeOf = ([name, group]: [string, string[]]) => (isEndToEnd(name) ? 3 : group.length);
for (const [name, group] of [...groups].sort((a, b) => sizeOf(b) - sizeOf(a))) {
  t.spawn('env', ['-u', 'NODE_OPTIONS', ...node, ...group], { timeout: TIMEOUT_MS }, name);
}
