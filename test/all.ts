/**
 * Runs the test files, or those whose path holds an argument. Left to itself, tap would give each
 * file a process and a loader that records every module, and spend a third of the time on starts.
 */
import { readdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import t from 'tap';
import { scratchFolder } from './support/scratch.js';

const TIMEOUT_MS = 900_000;
/** These start programs and wait for them, so they go first, and none is left running alone at the end. */
const SLOW = /^test\/(e2e|backtest|client|store|learners)\//;

const wanted = process.argv.slice(2);
const files = readdirSync('test', { recursive: true, encoding: 'utf8' })
  .map((file) => `test/${file}`)
  .filter((file) => file.endsWith('.test.ts'))
  .filter((file) => wanted.length === 0 || wanted.some((part) => file.includes(part)))
  .sort((a, b) => Number(SLOW.test(b)) - Number(SLOW.test(a)) || a.localeCompare(b));
if (files.length === 0) throw new Error(`No test file matches ${wanted.join(' or ')}.`);

// Two more than there are cores, since some tests mostly wait.
t.jobs = Math.min(availableParallelism() + 2, files.length);
const node = [process.execPath, '--enable-source-maps', join(import.meta.dirname, 'in-turn.js')];
const command = ['-u', 'NODE_OPTIONS', ...node, scratchFolder(t), ...files];
for (let job = 1; job <= t.jobs; job++) {
  t.spawn('env', command, { timeout: TIMEOUT_MS }, `process ${job} of ${t.jobs}`);
}
