/** Debian's HAProxy, with the shipped settings. Only the addresses differ. */
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Test } from 'tap';
import { clientOf } from './client.js';
import { eventually } from './eventually.js';
import { freePort } from './ports.js';
import { scratchFolder } from './scratch.js';

export async function startHaproxy(t: Test, replicaPorts: string[]) {
  const port = await freePort();
  const settings = readFileSync('deploy/haproxy.cfg', 'utf8')
    .replace(/^resolvers .*\n(  .*\n)*/m, '')
    .replace(/bind :\d+/, `bind 127.0.0.1:${port}`)
    .replace(/server-template \S+ \d+ \S+(.*)/, (_, options: string) => {
      const kept = options.replace(/ (resolvers|init-addr) \S+/g, '');
      return replicaPorts.map((each) => `server on${each} 127.0.0.1:${each}${kept}`).join('\n  ');
    });
  assert.doesNotMatch(settings, /^ *(resolvers|server-template|bind :)/m);
  const file = join(scratchFolder(t), 'haproxy.cfg');
  writeFileSync(file, settings);
  const child = spawn('/usr/sbin/haproxy', ['-db', '-q', '-f', file], { stdio: 'inherit' });
  t.teardown(() => child.kill());
  const client = clientOf(`http://127.0.0.1:${port}`);
  await eventually(() => client.ok('/healthz'));
  return client;
}
