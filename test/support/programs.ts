import { spawnSync } from 'node:child_process';

/** The options of a test that needs a program besides Node and a shell. */
export function needsProgram(name: string) {
  const isInstalled = spawnSync('sh', ['-c', 'command -v "$1"', '-', name]).status === 0;
  return { skip: !isInstalled && `${name} is not installed` };
}
