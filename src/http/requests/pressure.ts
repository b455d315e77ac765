/** Refuses requests while the process is too far behind to answer them in time. */
import underPressure from '@fastify/under-pressure';
import type { FastifyInstance } from 'fastify';
import { Problem } from '../../errors.js';
import { limits } from '../../limits.js';

export async function shedUnderPressure(api: FastifyInstance): Promise<void> {
  const maxDelayMs = limits.eventLoopDelayMs;
  // The first sample covers the start, which holds the thread for long on a busy machine.
  let countsFrom = 0;
  api.addHook('onReady', async () => {
    countsFrom = performance.now() + 1.5 * maxDelayMs;
  });
  await api.register(underPressure, {
    maxEventLoopDelay: maxDelayMs,
    // The plugin takes a whole sample without a turn of the loop as pressure, whatever the limit.
    sampleInterval: maxDelayMs,
    pressureHandler: ({ routeOptions }) => {
      if (performance.now() < countsFrom || routeOptions.url === '/metrics') return;
      throw new Problem('overloaded', 'The service is too far behind to take more. Retry shortly.');
    },
  });
}
