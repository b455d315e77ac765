import type { FastifyInstance } from 'fastify';
import * as api from '../../../schemas/index.js';
import { conformalInterval, pathsInterval } from '../../core/prediction/intervals.js';
import type { Services } from '../../services.js';
import { described } from './responses.js';
import { routeGroup } from './route.js';

const response = { 200: described(api.ref(api.MadePrediction), 'An interval.') };

export async function predictionRoutes(app: FastifyInstance, services: Services): Promise<void> {
  const route = routeGroup(app, services, 'Predictions');

  route('POST /predictions/conformal', {
    operationId: 'predictFromHistory',
    summary: 'Put an interval around a point forecast',
    description:
      'Split conformal inference. Too short a history gives null bounds, and says how many rows are needed.',
    body: api.ref(api.ConformalRequest),
    response,
    storesNothing: true,
    handle: ({ body }) => conformalInterval(body.history, body.point, body.confidence),
  });

  route('POST /predictions/paths', {
    operationId: 'predictFromPaths',
    summary: 'Get an interval for the best price from sample paths',
    description:
      "A forecast's interval for one step is not an interval for the best price. This is.",
    body: api.ref(api.PathsRequest),
    response,
    storesNothing: true,
    handle: ({ body }) => pathsInterval(body.paths, body.side ?? 'sell', body.confidence),
  });
}
