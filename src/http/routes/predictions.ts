import * as api from '../../../schemas/index.js';
import { conformalInterval, pathsInterval } from '../../core/prediction/intervals.js';
import { described } from './responses.js';
import type { Router } from './route.js';

const tags = ['Predictions'];
const response = { 200: described(api.ref(api.MadePrediction), 'An interval.') };

export function predictionRoutes(router: Router): void {
  router.post(
    '/predictions/conformal',
    {
      schema: {
        operationId: 'predictFromHistory',
        summary: 'Put an interval around a point forecast',
        description:
          'Split conformal inference. Too short a history gives null bounds, and says how many rows are needed.',
        tags,
        body: api.ref(api.ConformalRequest),
        response,
      },
    },
    ({ body }) => conformalInterval(body.history, body.point, body.confidence),
  );

  router.post(
    '/predictions/paths',
    {
      schema: {
        operationId: 'predictFromPaths',
        summary: 'Get an interval for the best price from sample paths',
        description:
          "A forecast's interval for one step is not an interval for the best price. This is.",
        tags,
        body: api.ref(api.PathsRequest),
        response,
      },
    },
    ({ body }) => pathsInterval(body.paths, body.side ?? 'sell', body.confidence),
  );
}
