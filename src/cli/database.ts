/** The commands that work on the database at DATABASE_URL. */
import { existsSync } from 'node:fs';
import { settingsFromEnv, withDefaults } from '../config.js';
import { SCHEMA } from '../migrations.js';
import { writeDumpCommand } from '../store/backup/postgres.js';
import { copySqlite } from '../store/backup/sqlite.js';
import { openAndMigrate, readSqlitePath, throwWithHint } from '../store/open.js';
import { isPostgresUrl } from '../store/postgres-url.js';

export async function migrate(): Promise<void> {
  const { engine, versionFound } = await openAndMigrate(databaseUrl(), SCHEMA, console.error);
  await engine.close();
  const version = SCHEMA.migrations.length;
  const change = versionFound === version ? 'is already at' : 'is now at';
  console.log(`The database ${change} schema version ${version}.`);
}

export async function backUp(file: string): Promise<void> {
  if (existsSync(file)) throw new Error(`${file} exists. Choose another name, or move it away.`);
  const url = databaseUrl();
  if (isPostgresUrl(url)) {
    console.log(await writeDumpCommand(url, file).catch(throwWithHint));
    console.error(
      'Nothing is backed up yet. Run that command, with DATABASE_URL set as it is here.',
    );
  } else {
    const path = readSqlitePath(url);
    await copySqlite(path, file, SCHEMA.ownTable);
    console.log(`Copied ${path} to ${file}.`);
  }
}

function databaseUrl(): string {
  return withDefaults(settingsFromEnv(process.env)).databaseUrl;
}
