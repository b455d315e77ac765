/** The commands that work on the database at DATABASE_URL. */
import { defaults, settingsFromEnv } from '../config.js';
import { limits } from '../limits.js';
import { copySqlite, writeDumpCommand } from '../store/backup.js';
import { MIGRATIONS } from '../store/migrations.js';
import { openAndMigrate, readSqlitePath, throwWithMend } from '../store/open.js';

const { databaseUrl = defaults.databaseUrl } = settingsFromEnv(process.env);

export async function migrate(): Promise<void> {
  const { engine, versionFound } = await openAndMigrate(databaseUrl, limits, console.error);
  await engine.close();
  const change = versionFound === MIGRATIONS.length ? 'is already at' : 'is now at';
  console.log(`The database ${change} schema version ${MIGRATIONS.length}.`);
}

export async function backUp(file: string): Promise<void> {
  const path = readSqlitePath(databaseUrl);
  if (path !== undefined) {
    await copySqlite(path, file);
    return console.log(`Copied ${path} to ${file}.`);
  }
  console.log(await writeDumpCommand(databaseUrl, file).catch(throwWithMend));
  console.error('Nothing is backed up yet. Run that command, with DATABASE_URL set as it is here.');
}
