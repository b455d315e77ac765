/** Backups of a database that is in use. Neither kind migrates it, so one can precede an upgrade. */
import { existsSync, renameSync, rmSync } from 'node:fs';
import type { ConnectionOptions } from 'node:tls';
import pg from 'pg';
import { connect } from './open.js';

/** Where Debian and Alpine keep the public authorities. pg_dump knows `system` only from 16 on. */
const CA_BUNDLE = '/etc/ssl/certs/ca-certificates.crt';
/** The parameters of a URL that the driver and pg_dump read alike. */
const SHARED_PARAMETERS = ['host', 'port', 'user', 'options', 'sslcert', 'sslkey'];

/** The shell cuts this parameter out of the URL, so that it is not printed either. */
const PASSWORD_PARAMETER = String.raw`"&$(printf %s "$DATABASE_URL" | sed 's/.*[?&]\(password=[^&]*\).*/\1/')"`;

/** The copy gets its name only once it is whole and synced. */
export async function copySqlite(path: string, file: string): Promise<void> {
  if (!existsSync(path)) throw new Error(`There is no database at ${path}. Check DATABASE_URL.`);
  if (existsSync(file)) throw new Error(`${file} exists. Choose another name, or move it away.`);
  const partial = `${file}.${process.pid}.partial`;
  try {
    await queryOnce(`sqlite:${path}`, 'VACUUM INTO ?', [partial]);
    renameSync(partial, file);
  } catch (error) {
    throw new Error(`Cannot copy ${path} to ${file}.`, { cause: (error as Error).cause ?? error });
  } finally {
    rmSync(partial, { force: true });
  }
}

/** A shell command. pg_dump reads a URL more strictly than the driver, and names TLS modes otherwise. */
export async function writeDumpCommand(url: string, file: string): Promise<string> {
  // If the server cannot be asked, the command dumps every schema.
  const asking = queryOnce<{ name: string | null }>(url, 'SELECT current_schema() AS name');
  const schema = (await asking.catch(() => []))[0]?.name ?? 'public';
  const address = url.split('?')[0]!;
  const sent = new URLSearchParams(url.slice(address.length));
  const parameters = [...sent].filter(([name]) => SHARED_PARAMETERS.includes(name));
  const query = [...parameters, ...Object.entries(translateTls(url, sent))]
    .map(([name, value]) => `${name}=${encodeURIComponent(value)}`)
    .join('&');
  // The shell supplies an address that holds a password, so that none is printed.
  const database = /\/\/.*:.*@/.test(url)
    ? `"\${DATABASE_URL%%\\?*}"${quote(`?${query}`)}`
    : quote(`${address}?${query}`);
  const password = sent.has('password') ? PASSWORD_PARAMETER : '';
  // A dump that names `public` would fail to restore, because every database has that schema.
  const only = schema === 'public' ? '' : ` --schema=${quote(`"${schema}"`)}`;
  return `pg_dump --format=custom --file=${quote(file)}${only} --dbname=${database}${password}`;
}

/** The mode in which pg_dump checks as much of the server's certificate as the driver does. */
function translateTls(url: string, sent: URLSearchParams): Record<string, string> {
  const ssl = new pg.Client(url).ssl as boolean | ConnectionOptions;
  if (!ssl) return { sslmode: 'disable' };
  const { rejectUnauthorized, checkServerIdentity } =
    ssl === true ? ({} as ConnectionOptions) : ssl;
  if (rejectUnauthorized === false) return { sslmode: 'require' };
  const sslrootcert = sent.get('sslrootcert') ?? (existsSync(CA_BUNDLE) ? CA_BUNDLE : 'system');
  return { sslmode: checkServerIdentity ? 'verify-ca' : 'verify-full', sslrootcert };
}

async function queryOnce<Row>(url: string, statement: string, params?: string[]): Promise<Row[]> {
  const database = await connect(url);
  return database.all<Row>(statement, params).finally(() => database.close());
}

function quote(text: string): string {
  return `'${text.replaceAll("'", `'\\''`)}'`;
}
