/** The built program, as a process of its own. */
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { packageRoot } from '../../src/manifest.js';
import { clientOf } from './client.js';
import { eventually } from './eventually.js';
import { freePort } from './ports.js';

export const ROOT = packageRoot;
export const MAIN = join(ROOT, 'dist/src/cli/main.js');
/** Without settings from the caller's shell. */
export const CLEAN_ENV = { PATH: process.env['PATH'], HOME: process.env['HOME'] };

export type Server = Awaited<ReturnType<typeof startServer>>;

export function runCli(
  args: string[],
  options: { env?: object; input?: string | Buffer; cwd?: string } = {},
) {
  const env = { ...CLEAN_ENV, ...options.env };
  return spawnSync(process.execPath, [MAIN, ...args], {
    cwd: ROOT,
    ...options,
    env,
    encoding: 'utf8',
    timeout: 120_000,
  });
}

/** `logTo` is a file descriptor, for when the log should not be collected. */
export async function startServer(
  settings: Record<string, string> = {},
  {
    command = [process.execPath, MAIN, 'serve'],
    logTo = 'pipe' as number | 'pipe',
    cwd = ROOT,
  } = {},
) {
  const env = {
    ...CLEAN_ENV,
    DATABASE_URL: 'sqlite::memory:',
    PORT: `${await freePort()}`,
    ...settings,
  };
  const child = spawn(command[0]!, command.slice(1), {
    env,
    cwd,
    stdio: ['ignore', logTo, 'inherit'],
  });
  const exited = once(child, 'close');
  const killOnExit = () => child.kill('SIGKILL');
  process.setMaxListeners(0).once('exit', killOnExit);
  let log = '';
  child.stdout?.setEncoding('utf8').on('data', (text) => (log += text));

  const client = clientOf(`http://127.0.0.1:${env.PORT}`);
  await eventually(async () => child.exitCode !== null || (await client.get('/healthz')));
  if (child.exitCode !== null) throw new Error(`The server exited with ${child.exitCode}: ${log}`);
  return {
    ...client,
    env,
    pid: child.pid!,
    log: () => log,
    logLines: () =>
      log
        .split('\n')
        .slice(0, -1)
        .map((line) => JSON.parse(line)),
    /** Resolves with the exit code. */
    async stop(signal: NodeJS.Signals = 'SIGTERM') {
      child.kill(signal);
      process.off('exit', killOnExit);
      return (await exited)[0] as number | null;
    },
  };
}
