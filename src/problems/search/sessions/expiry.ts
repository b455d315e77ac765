/** Deletes sessions in the background. */
import type { FastifyInstance } from 'fastify';
import type { Services } from '../../../services.js';
import { IS_PRESENT, purgeTombstones, removeSome } from '../../../store/removal.js';
import { sweepInBackground } from '../../../store/sweeper.js';
import { SESSIONS } from './rows.js';

const DAY_MS = 86_400_000;

/** Finishes long deletions, and deletes the sessions that closed over RETAIN_CLOSED_DAYS ago. */
export function sweepSessions(app: FastifyInstance, { store, config }: Services): void {
  sweepInBackground(app, async () => {
    if (await purgeTombstones(store, SESSIONS)) return true;
    if (config.retainClosedDays === undefined) return false;
    const cutoff = Math.floor(Date.now() - config.retainClosedDays * DAY_MS);
    const keys = await removeSome(store, SESSIONS, `closed_at < ? AND ${IS_PRESENT}`, cutoff);
    for (const key of keys) {
      const [owner, id] = key.split('/');
      app.log.info({ owner, path: `/search/sessions/${id}` }, 'deleted after RETAIN_CLOSED_DAYS');
    }
    return keys.length > 0;
  });
}
