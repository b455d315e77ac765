/** A scratch server, run by the PostgreSQL that is installed on this machine. */
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import {
  appendFileSync,
  chownSync,
  existsSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import pg from 'pg';
import type { Test } from 'tap';
import { eventually } from './eventually.js';
import { freePort } from './ports.js';
import { scratchFolder } from './scratch.js';

const NOBODY = 65_534;
const DEBIAN = '/usr/lib/postgresql';

export type Postgres = Awaited<ReturnType<typeof startPostgres>>;

/** The folder of PostgreSQL's programs. Debian keeps the server's off the PATH, by version. */
function findPostgres() {
  const versions = existsSync(DEBIAN) ? readdirSync(DEBIAN).sort((a, b) => +b - +a) : [];
  return [
    spawnSync('pg_config', ['--bindir'], { encoding: 'utf8' }).stdout?.trim(),
    ...(process.env['PATH'] ?? '').split(delimiter),
    ...versions.map((version) => join(DEBIAN, version, 'bin')),
  ].find((bin) => bin && ['initdb', 'postgres'].every((name) => existsSync(join(bin, name))));
}

export const POSTGRES_BIN = findPostgres();

/** The options of a test that needs PostgreSQL. */
export const needsPostgres = {
  skip: !POSTGRES_BIN && 'PostgreSQL is not installed: no initdb is on the PATH',
};

/**
 * The server is stopped and removed when the process exits. With `standbyOf`, it starts from a copy
 * of that server's files, and follows it.
 */
export async function startPostgres(standbyOf?: { data: string; port: number }) {
  const bin = POSTGRES_BIN!;
  const home = mkdtempSync(join(tmpdir(), 'whento-postgres-'));
  // PostgreSQL refuses to run as root.
  const user = process.getuid?.() === 0 ? { uid: NOBODY, gid: NOBODY } : undefined;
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
