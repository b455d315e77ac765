import { limits } from '../../src/limits.js';
import { connect } from '../../src/store/open.js';

/** Returns the rows of the last statement. */
export async function runSql(url: string, ...statements: string[]) {
  const database = await connect(url, limits);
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
