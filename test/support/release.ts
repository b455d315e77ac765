/** Earlier releases, built from this repository's history with the dependencies that they shipped. */
import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { ROOT, startServer } from './binary.js';

/** Returns a function that starts the release's server. */
export async function buildRelease(commit: string) {
  const cwd = mkdtempSync(join(tmpdir(), `whento-${commit}-`));
  process.once('exit', () => rmSync(cwd, { recursive: true, force: true }));
  const script = `git -C "$1" archive "$2" | tar -x
    npm ci --omit=dev --ignore-scripts --prefer-offline --no-audit
    "$1/node_modules/.bin/tsc" --noCheck --typeRoots "$1/node_modules/@types" --composite false --declaration false`;
  const env = { ...process.env, NODE_OPTIONS: '' };
  await promisify(execFile)('bash', ['-eo', 'pipefail', '-c', script, '-', ROOT, commit], {
    cwd,
    env,
  });
  const command = [process.execPath, 'dist/src/cli/main.js', 'serve'];
  return (settings: Record<string, string>) => startServer(settings, { command, cwd });
}
