/** A real PostgreSQL server from the embedded-postgres binaries, for any user, with nothing installed. */
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  appendFileSync,
  chmodSync,
  chownSync,
  cpSync,
  existsSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import pg from 'pg';
import type { Test } from 'tap';
import { eventually } from './eventually.js';
import { freePort } from './ports.js';
import { scratchFolder } from './scratch.js';

const NOBODY = 65_534;

export type Postgres = Awaited<ReturnType<typeof startPostgres>>;

/**
 * It is stopped and removed when the process exits. `installed` is a folder of other binaries to run.
 * With `standbyOf`, it starts from a copy of that server's files, and follows it.
 */
export async function startPostgres({
  installed,
  standbyOf,
}: { installed?: string; standbyOf?: { bin: string; data: string; port: number } } = {}) {
  const home = mkdtempSync(join(tmpdir(), 'whento-postgres-'));
  // PostgreSQL refuses root, and another user may not be able to read the checkout.
  const user = process.getuid?.() === 0 ? { uid: NOBODY, gid: NOBODY } : undefined;
  const bin = installed ?? standbyOf?.bin ?? copyBinaries(home);
  if (user) chownSync(home, user.uid, user.gid);
  const data = join(home, 'data');
  const options = { ...user, cwd: home, env: {}, stdio: 'ignore' as const };
  /** Into the data folder, for the server's eyes only. */
  const addFile = (name: string, content: Buffer) => {
    writeFileSync(join(data, name), content, { mode: 0o600 });
    if (user) chownSync(join(data, name), user.uid, user.gid);
  };
  if (standbyOf) {
    execFileSync('/bin/cp', ['-Rp', standbyOf.data, data], options);
    addFile('standby.signal', Buffer.alloc(0));
    const primary = `host=127.0.0.1 port=${standbyOf.port} user=postgres`;
    appendFileSync(join(data, 'postgresql.conf'), `primary_conninfo = '${primary}'\n`);
  } else {
    const flags = ['-D', data, '-U', 'postgres', '-A', 'trust', '-E', 'UTF8', '--no-sync'];
    execFileSync(join(bin, 'initdb'), flags, options);
  }

  const port = await freePort();
  const urlOf = (database: string) => `postgres://postgres@127.0.0.1:${port}/${database}`;
  let server: ReturnType<typeof spawn> | undefined;
  let databases = 0;
  const start = async () => {
    server = spawn(
      join(bin, 'postgres'),
      ['-D', data, '-p', `${port}`, '-h', '127.0.0.1', '-k', ''],
      options,
    );
    server.unref();
    await eventually(() => query(urlOf('postgres'), 'SELECT 1'));
  };
  const stop = async (signal: NodeJS.Signals = 'SIGINT') => {
    server?.ref();
    if (server?.kill(signal)) await once(server, 'exit');
    server = undefined;
  };
  process.once('exit', () => {
    server?.kill('SIGQUIT');
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  });
  await start();

  return {
    bin,
    data,
    port,
    start,
    stop,
    /** With no checkpoint, so the next start has to recover from its log. */
    crash: () => stop('SIGQUIT'),
    addFile,
    async newDatabase() {
      const name = `whento${++databases}`;
      await query(urlOf('postgres'), `CREATE DATABASE ${name}`);
      return urlOf(name);
    },
  };
}

async function query(connectionString: string, statement: string) {
  const client = new pg.Client({ connectionString });
  await client.connect();
  return client.query(statement).finally(() => client.end());
}

function copyBinaries(home: string) {
  const entry = createRequire(import.meta.url).resolve(
    `@embedded-postgres/${process.platform}-${process.arch}`,
  );
  const native = join(home, 'native');
  cpSync(join(entry, '../../native'), native, { recursive: true, verbatimSymlinks: true });
  // The package makes these links in an install script, which npm may have been told to skip.
  for (const { source, target } of JSON.parse(
    readFileSync(join(native, 'pg-symlinks.json'), 'utf8'),
  )) {
    if (!existsSync(join(home, target))) symlinkSync(basename(source), join(home, target));
  }
  for (const program of ['initdb', 'postgres']) chmodSync(join(native, 'bin', program), 0o755);
  return join(native, 'bin');
}

/** Debian's own server. Its pg_dump refuses the embedded one, which is newer. */
export function startDebianPostgres() {
  const newest = Math.max(...readdirSync('/usr/lib/postgresql').map(Number));
  return startPostgres({ installed: `/usr/lib/postgresql/${newest}/bin` });
}

/** Turns TLS on, with a self-signed certificate for this machine. Returns the certificate's path. */
export async function enableTls(t: Test, postgres: Postgres) {
  const [key, certificate] = ['key', 'crt'].map((kind) => join(scratchFolder(t), `server.${kind}`));
  const request =
    'req -x509 -nodes -newkey rsa:2048 -subj /CN=localhost -addext subjectAltName=DNS:localhost,IP:127.0.0.1';
  execFileSync('openssl', [...request.split(' '), '-keyout', key!, '-out', certificate!], {
    stdio: 'ignore',
  });
  postgres.addFile('server.key', readFileSync(key!));
  postgres.addFile('server.crt', readFileSync(certificate!));
  const url = `postgres://postgres@127.0.0.1:${postgres.port}/postgres`;
  await query(url, 'ALTER SYSTEM SET ssl = on');
  await query(url, 'SELECT pg_reload_conf()');
  await eventually(() => query(`${url}?sslmode=no-verify`, 'SELECT'));
  return certificate!;
}
