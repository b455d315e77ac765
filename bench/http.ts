/** The built server under the other loads that operators ask about. */
import { startServer } from '../test/support/binary.js';
import { startPostgres } from '../test/support/postgres.js';
import { createSessions, full, printTable, QUIET, SECONDS, streamRate, wrk } from './tools.js';

export async function postgres() {
  const database = await startPostgres();
  const settings = { ...QUIET, DATABASE_URL: await database.newDatabase() };
  const replicas = [await startServer(settings), await startServer(settings)];
  for (const replica of replicas) {
    await wrk(replica, 'tick', { seconds: 1, size: await createSessions(replica, 200) });
  }
  const size = await createSessions(replicas[0]!, 200);
  const both = await Promise.all(
    replicas.map((replica) => wrk(replica, 'tick', { size, connections: 32 })),
  );
  printTable(
    ['PostgreSQL', 'Ticks a second'],
    ['One replica', (await wrk(replicas[0]!, 'tick', { size })).rate],
    ['Two replicas, same sessions', both[0]!.rate + both[1]!.rate],
    ['One NDJSON stream', await streamRate(replicas[0]!)],
  );
  await Promise.all(replicas.map((replica) => replica.stop()));
  await database.crash();
}

export async function saturation() {
  const server = await startServer(QUIET);
  await wrk(server, 'highs-interval', { seconds: 2, connections: 2 });
  await wrk(server, 'cached', { seconds: 2 });
  const idle = await wrk(server, 'cached');
  const solves = wrk(server, 'highs-interval', {
    size: 1000,
    seconds: SECONDS + 1,
    connections: 8,
  });
  const busy = await wrk(server, 'cached');
  printTable(
    ['Cached decisions', 'p99 ms', 'A second', 'Solves a second'],
    ['HiGHS idle', idle.p99, idle.rate, 0],
    ['HiGHS saturated', busy.p99, busy.rate, (await solves).rate],
  );
  await server.stop();
}

export async function scaling() {
  const server = await startServer(QUIET);
  await wrk(server, 'rent-interval', { seconds: 2 });
  const rows = [];
  for (const size of full([10, 100, 1000, 10_000, 100_000], [10])) {
    rows.push([size, (await wrk(server, 'rent-interval', { size })).rate]);
  }
  printTable(['Break-even', 'Fresh decisions a second'], ...rows);
  await server.stop();
}
