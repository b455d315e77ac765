import { Command } from 'commander';
import { defaults, settingsFromEnv } from '../config.js';

export function backupCommand(): Command {
  return new Command('backup')
    .description('copy the SQLite database at DATABASE_URL, or print the pg_dump command')
    .argument('<file>', 'where the copy goes. It must not exist')
    .action(backUp);
}

async function backUp(file: string): Promise<void> {
  const { databaseUrl = defaults.databaseUrl } = settingsFromEnv(process.env);
  const { copySqlite, writeDumpCommand } = await import('../store/backup.js');
  const { readSqlitePath, throwWithMend } = await import('../store/open.js');
  const path = readSqlitePath(databaseUrl);
  if (path !== undefined) {
    await copySqlite(path, file);
    console.log(`Copied ${path} to ${file}.`);
  } else {
    console.log(await writeDumpCommand(databaseUrl, file).catch(throwWithMend));
    console.error(
      'Nothing is backed up yet. Run that command, with DATABASE_URL set as it is here.',
    );
  }
}
