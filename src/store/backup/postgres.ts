/** The shell command that dumps a PostgreSQL database which is in use. */
import { existsSync } from 'node:fs';
import type { ConnectionOptions } from 'node:tls';
import pg from 'pg';
import { quoteForShell } from '../../input/quoting.js';
import { connect } from '../open.js';
import { readPostgresUrl, splitUrl } from '../postgres-url.js';

/** Where Debian and Alpine keep the public authorities. pg_dump knows `system` only from 16 on. */
const CA_BUNDLE = '/etc/ssl/certs/ca-certificates.crt';
/** The parameters of a URL that the driver and pg_dump read alike. */
const SHARED_PARAMETERS = ['host', 'port', 'user', 'options', 'sslcert', 'sslkey'];

/** The shell cuts this parameter out of the URL, so that it is not printed either. */
const PASSWORD_PARAMETER = String.raw`"&$(printf %s "$DATABASE_URL" | sed 's/.*[?&]\(password=[^&]*\).*/\1/')"`;

/** Dumps to a new private file, and renames that only when it is whole and the name is still free. */
export async function writeDumpCommand(url: string, file: string): Promise<string> {
  const target = quoteForShell(file);
  const steps = [
    `partial=$(mktemp -- ${quoteForShell(`${file}.partial-XXXXXX`)})`,
    `trap 'rm -f -- "$partial"' EXIT`,
    `trap 'exit 1' HUP INT TERM`,
    `pg_dump --format=custom --file="$partial" ${await dumpArguments(readPostgresUrl(url))}`,
    `mv -n -- "$partial" ${target}`,
    'test ! -e "$partial"',
  ];
  return `(${steps.join(' && ')})`;
}

/** pg_dump reads a URL more strictly than the driver, and has other names for the TLS modes. */
async function dumpArguments(url: string): Promise<string> {
  // If the server cannot be asked, the command dumps every schema.
  const schema = (await readSchema(url).catch(() => null)) ?? 'public';
  const { address, parameters: sent } = splitUrl(url);
  const parameters = [...sent].filter(([name]) => SHARED_PARAMETERS.includes(name));
  const query = [...parameters, ...Object.entries(translateTls(url, sent))]
    .map(([name, value]) => `${name}=${encodeURIComponent(value)}`)
    .join('&');
  // The shell supplies an address that holds a password, so that none is printed.
  const database = /\/\/.*:.*@/.test(url)
    ? `"\${DATABASE_URL%%\\?*}"${quoteForShell(`?${query}`)}`
    : quoteForShell(`${address}?${query}`);
  const password = sent.has('password') ? PASSWORD_PARAMETER : '';
  // A dump that names `public` would fail to restore, because every database has that schema.
  const only = schema === 'public' ? '' : `--schema=${quoteForShell(`"${schema}"`)} `;
  return `${only}--dbname=${database}${password}`;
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

async function readSchema(url: string): Promise<string | null> {
  const database = await connect(url);
  const asking = database.all<{ name: string | null }>('SELECT current_schema() AS name');
  return (await asking.finally(() => database.close()))[0]!.name;
}
