import { SCHEMA } from '../../src/migrations.js';
import { connect, openAndMigrate } from '../../src/store/open.js';
import { Store } from '../../src/store/store.js';

export async function openStore(url: string, onWait?: (message: string) => void) {
  return new Store((await openAndMigrate(url, SCHEMA, onWait)).engine);
}

/** Returns the rows of the last statement. */
export async function runSql(url: string, ...statements: string[]) {
  const database = await connect(url);
  let rows: any[] = [];
  try {
    // The one difference between the engines' dumps.
    for (const each of statements) {
      rows = await database.all(
        database.engine === 'sqlite' ? each.replaceAll(' COLLATE "C"', '') : each,
      );
    }
  } finally {
    await database.close();
  }
  return rows;
}
