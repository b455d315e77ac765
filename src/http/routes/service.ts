import type { FastifyInstance } from 'fastify';
import * as api from '../../../schemas/index.js';
import { Problem } from '../../errors.js';
import type { Services } from '../../services.js';
import { described } from './responses.js';
import { routeGroup } from './route.js';

const response = { 200: described(api.ref(api.Health), 'It is.') };

export async function healthRoutes(app: FastifyInstance, services: Services): Promise<void> {
  const route = routeGroup(app, services, 'Service');

  route('GET /healthz', {
    operationId: 'checkHealth',
    summary: 'Is the process alive?',
    description: 'Does not touch the database.',
    security: [],
    response,
    handle: () => ({ status: 'ok' }),
  });

  route('GET /readyz', {
    operationId: 'checkReadiness',
    summary: 'Does the database take writes?',
    description:
      'Stateless decisions keep working when it does not. It also gives 503 once the replica has been told to stop.',
    security: [],
    response,
    problems: [503],
    async handle() {
      if (services.isDraining) throw new Problem('shutting_down', 'Use another replica.');
      await services.store.assertReady();
      return { status: 'ok' };
    },
  });
}

export async function metricsRoute(app: FastifyInstance, services: Services): Promise<void> {
  const route = routeGroup(app, services, 'Service');
  const { registry } = services.metrics;
  const content = { 'text/plain': { schema: { type: 'string' } } };
  route('GET /metrics', {
    operationId: 'getMetrics',
    summary: 'Read the metrics',
    description: "In Prometheus's text format.",
    response: { 200: { description: 'The metrics of this replica.', content } },
    handle({ reply }) {
      reply.type(registry.contentType);
      return registry.metrics();
    },
  });
}
