import * as api from '../../../schemas/index.js';
import type { Services } from '../../services.js';
import { described } from './responses.js';
import type { Router } from './route.js';

const tags = ['Service'];
const response = { 200: described(api.ref(api.Health), 'It is.') };

/** These need no key. */
export function healthRoutes(router: Router, { store, streams }: Services): void {
  router.get(
    '/healthz',
    {
      schema: {
        operationId: 'checkHealth',
        summary: 'Is the process alive?',
        description: 'Does not touch the database.',
        tags,
        security: [],
        response,
      },
    },
    () => ({ status: 'ok' }),
  );

  router.get(
    '/readyz',
    {
      schema: {
        operationId: 'checkReadiness',
        summary: 'Does the database take writes?',
        description: 'Stateless decisions keep working when it does not.',
        tags,
        security: [],
        response,
        problems: [503],
      },
    },
    async () => {
      streams.assertOpen();
      await store.assertReady();
      return { status: 'ok' };
    },
  );
}

export function metricsRoute(router: Router, { metrics: { registry } }: Services): void {
  const content = { 'text/plain': { schema: { type: 'string' } } };
  router.get(
    '/metrics',
    {
      schema: {
        operationId: 'getMetrics',
        summary: 'Read the metrics',
        description: "In Prometheus's text format.",
        tags,
        response: { 200: { description: 'The metrics of this replica.', content } },
      },
    },
    async (_request, reply) => reply.type(registry.contentType).send(await registry.metrics()),
  );
}
