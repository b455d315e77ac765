/** Opens the database that DATABASE_URL names, or says why it cannot, with the fix if one is known. */
import { Problem } from '../errors.js';
import type { Engine } from './database.js';
import { migrate, type Schema } from './migrate.js';
import { PostgresDatabase } from './postgres.js';
import { isPostgresUrl, readPostgresUrl } from './postgres-url.js';
import { SqliteDatabase } from './sqlite.js';

const HINTS: [symptom: RegExp, hint: string][] = [
  [
    /self.signed certificate|unable to (verify|get).*certificate|certificate's altnames/,
    "Unlike psql, whento checks the server's certificate under sslmode=require. Add " +
      'sslrootcert=FILE to trust its issuer, or use sslmode=no-verify to encrypt without checking.',
  ],
  [
    /permission denied|must be owner/,
    'Creating or upgrading the tables needs a role that owns them: run whento migrate with one. After ' +
      'that, SELECT, INSERT, UPDATE and DELETE on them are enough.',
  ],
  [
    /already exists/,
    'Another application has a table of the same name. Give whento its own database, or on ' +
      'PostgreSQL its own schema, with ALTER ROLE … SET search_path. Nothing was changed.',
  ],
  [
    /unsupported startup parameter/,
    'A pooler such as PgBouncer passes no options on. Take them out of the URL, and choose the ' +
      'schema with ALTER ROLE … SET search_path.',
  ],
  [/Invalid URL|URI malformed/, 'Percent-encode any of # / ? % @ in the user and the password.'],
];

export async function openAndMigrate(
  url: string,
  schema: Schema,
  onWait?: (message: string) => void,
): Promise<{ engine: Engine; versionFound: number }> {
  let engine: Engine | undefined;
  try {
    engine = await connect(url);
    return { engine, versionFound: await migrate(engine, schema, onWait) };
  } catch (error) {
    await engine?.close();
    throwWithHint(error);
  }
}

export async function connect(url: string): Promise<Engine> {
  if (isPostgresUrl(url)) return new PostgresDatabase(readPostgresUrl(url));
  return SqliteDatabase.open(readSqlitePath(url));
}

export function readSqlitePath(url: string): string {
  // With no path SQLite would open a database that vanishes at exit.
  const path = /^sqlite:(?:\/\/)?(.*)/.exec(url)?.[1];
  if (path) return path;
  throw new Error('The URL must be sqlite:PATH or postgres://USER:PASSWORD@HOST/DATABASE.');
}

export function throwWithHint(error: unknown): never {
  const cause = error instanceof Problem ? error.cause : error;
  const hint = HINTS.find(([symptom]) => symptom.test(String(cause)))?.[1];
  throw new Error(`Cannot use the database at DATABASE_URL.${hint ? ` ${hint}` : ''}`, { cause });
}
