/** Copies a SQLite database that is in use. It only reads the database, and never migrates it. */
import { chmodSync, existsSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { backup, DatabaseSync, type DatabaseSyncInstance } from '@photostructure/sqlite';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** In several steps, the copy would start again at every write of the service. */
const ALL_PAGES_AT_ONCE = -1;

/** The copy is private, and gets its name only once it is whole. `ownTable` marks whento's database. */
export async function copySqlite(path: string, file: string, ownTable: string): Promise<void> {
  if (!existsSync(path)) throw new Error(`There is no database at ${path}. Check DATABASE_URL.`);
  let source: DatabaseSyncInstance | undefined;
  try {
    source = new DatabaseSync(path, { readOnly: true, timeout: 10_000 });
    if (!source.prepare('SELECT 1 FROM sqlite_schema WHERE name = ?').get(ownTable)) {
      throw new Error("It is empty, or is not whento's database. Check DATABASE_URL.");
    }
    await writeWhole(file, (partial) => backup(source!, partial, { rate: ALL_PAGES_AT_ONCE }));
  } catch (cause) {
    throw new Error(`Cannot copy ${path} to ${file}.`, { cause });
  } finally {
    source?.close();
  }
}

/** Writes in a private folder beside `file`, which is removed however the work ends. */
async function writeWhole(
  file: string,
  write: (partial: string) => Promise<unknown>,
): Promise<void> {
  let folder: string | undefined;
  const stop = (signal: NodeJS.Signals): void => {
    cleanUp();
    process.kill(process.pid, signal);
  };
  const cleanUp = (): void => {
    for (const signal of STOP_SIGNALS) process.off(signal, stop);
    if (folder) rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  };
  for (const signal of STOP_SIGNALS) process.on(signal, stop);
  try {
    folder = mkdtempSync(`${file}.partial-`);
    const partial = join(folder, 'copy');
    await write(partial);
    chmodSync(partial, 0o600);
    renameSync(partial, file);
  } finally {
    cleanUp();
  }
}
