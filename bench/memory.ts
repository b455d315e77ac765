import { startServer } from '../test/support/binary.js';
import { createSessions, full, printTable, residentMegabytes, wrk } from './tools.js';

const SESSIONS = full(100_000, 100);
const PREDICTIONS = full(2_000_000, 4);

/** One server throughout, so the last rows hold the sessions and the predictions together. */
export async function memory(folder: string) {
  const server = await startServer({
    LOG_LEVEL: 'warn',
    DATABASE_URL: `sqlite:${folder}/memory.db`,
  });
  const rows = [['At start', residentMegabytes(server)]];

  let next = await createSessions(server, SESSIONS);
  const end = next + SESSIONS;
  const tickEach = async () => {
    while (next < end) await server.ok(`/search/sessions/s${next++}`, { price: 72 });
  };
  await Promise.all(Array.from({ length: 32 }, tickEach));
  rows.push([`${SESSIONS} open sessions, each with a trade`, residentMegabytes(server)]);

  let sent = 0;
  for (let quarter = 1; quarter <= 4; quarter++) {
    while (sent < (PREDICTIONS * quarter) / 4) {
      sent += (await wrk(server, 'rent-interval', { seconds: 2 })).requests;
    }
    rows.push([`and ${sent} distinct predictions`, residentMegabytes(server)]);
  }
  printTable(['Memory', 'Resident MB'], ...rows);
  await server.stop();
}
