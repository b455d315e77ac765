import pg from 'pg';
import { limits } from '../limits.js';
import { type Database, type Param, type Sql, storageProblem } from './database.js';

/**
 * Set for each transaction, not each connection, so that it also holds behind a pooler. A replica
 * that freezes loses its locks, and however the server is tuned, it syncs and returns every digit.
 */
const BEGIN = `BEGIN ISOLATION LEVEL READ COMMITTED;
  SET LOCAL lock_timeout = '${limits.lockSeconds}s';
  SET LOCAL idle_in_transaction_session_timeout = '${limits.querySeconds}s';
  SET LOCAL extra_float_digits = 3;
  SELECT set_config('synchronous_commit', 'on', true)
    WHERE current_setting('synchronous_commit') = 'off'`;

export class PostgresDatabase implements Database {
  readonly engine = 'postgres';
  private readonly pool: pg.Pool;

  constructor(connectionString: string) {
    // Every BIGINT that is stored came from a safe integer.
    const types = new pg.TypeOverrides();
    types.setTypeParser(pg.types.builtins.INT8, Number);
    this.pool = new pg.Pool({
      connectionString,
      types,
      application_name: 'whento',
      connectionTimeoutMillis: limits.lockSeconds * 1000,
      query_timeout: limits.querySeconds * 1000,
      keepAlive: true,
    });
    // A lost connection also fails its query or leaves the pool, which is all the handling it needs.
    this.pool.on('error', () => undefined);
    this.pool.on('connect', (client) => client.on('error', () => undefined));
  }

  /** In a transaction too, for its settings. */
  all<Row>(statement: string, params?: readonly Param[]): Promise<Row[]> {
    return this.transaction((sql) => sql.all(statement, params));
  }

  async transaction<Result>(work: (sql: Sql) => Promise<Result>): Promise<Result> {
    const client = await this.pool.connect().catch((error: unknown) => {
      throw storageProblem(error);
    });
    const sql: Sql = {
      engine: 'postgres',
      all: (statement, params) => query(client, statement, params),
    };
    let committed = false;
    try {
      await sql.all(BEGIN);
      const result = await work(sql);
      await sql.all('COMMIT');
      committed = true;
      return result;
    } finally {
      // Dropping the connection rolls back, even when it could not carry a ROLLBACK.
      client.release(!committed);
    }
  }

  close(): Promise<void> {
    return this.pool.end();
  }
}

async function query<Row>(
  client: pg.PoolClient,
  statement: string,
  params: readonly Param[] = [],
): Promise<Row[]> {
  let count = 0;
  const numbered = statement.replaceAll('?', () => `$${++count}`);
  try {
    return (await client.query(numbered, [...params])).rows as Row[];
  } catch (error) {
    throw storageProblem(error);
  }
}
