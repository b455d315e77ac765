/** The commands that work on the database at DATABASE_URL. */
import { settingsFromEnv, withDefaults } from '../config.js';
import { SCHEMA } from '../migrations.js';
import { copySqlite, writeDumpCommand } from '../store/backup.js';
import { openAndMigrate, readSqlitePath, throwWithHint } from '../store/open.js';

export async function migrate(): Promise<void> {
  const { engine, versionFound } = await openAndMigrate(databaseUrl(), SCHEMA, console.error);
  await engine.close();
  const version = SCHEMA.migrations.length;
  const change = versionFound === version ? 'is already at' : 'is now at';
  console.log(`The database ${change} schema version ${version}.`);
}

export async function backUp(file: string): Promise<void> {
  const path = readSqlitePath(databaseUrl());
  if (path !== undefined) {
    await copySqlite(path, file);
    return console.log(`Copied ${path} to ${file}.`);
  }
  console.log(await writeDumpCommand(databaseUrl(), file).catch(throwWithHint));
  console.error('Nothing is backed up yet. Run that command, with DATABASE_URL set as it is here.');
}

function databaseUrl(): string {
  return withDefaults(settingsFromEnv(process.env)).databaseUrl;
}
