import { PostgresDatabase } from '../../src/store/postgres.js';
import { SqliteDatabase } from '../../src/store/sqlite.js';

/** Returns the rows of the last statement. */
export async function runSql(url: string, ...statements: string[]) {
  const database = url.startsWith('sqlite:')
    ? await SqliteDatabase.open(url.slice(7))
    : new PostgresDatabase(url);
  let rows: any[] = [];
  // The one difference between the engines' dumps.
  for (const each of statements) {
    rows = await database.all(
      database.engine === 'sqlite' ? each.replaceAll(' COLLATE "C"', '') : each,
    );
  }
  await database.close();
  return rows;
}
