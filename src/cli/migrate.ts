import { Command } from 'commander';
import { defaults, settingsFromEnv } from '../config.js';
import { limits } from '../limits.js';
import { MIGRATIONS } from '../store/migrations.js';

export function migrateCommand(): Command {
  return new Command('migrate')
    .description('bring the database at DATABASE_URL up to date, and exit')
    .action(migrate);
}

async function migrate(): Promise<void> {
  const { databaseUrl = defaults.databaseUrl } = settingsFromEnv(process.env);
  const { openAndMigrate } = await import('../store/open.js');
  const { engine, versionFound } = await openAndMigrate(databaseUrl, limits, console.error);
  await engine.close();
  const change = versionFound === MIGRATIONS.length ? 'is already at' : 'is now at';
  console.log(`The database ${change} schema version ${MIGRATIONS.length}.`);
}
