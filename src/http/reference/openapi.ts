/** The OpenAPI document: the routes' schemas, plus what every operation has in common. */
import swagger from '@fastify/swagger';
import type { FastifyInstance, FastifyRequest, FastifySchema } from 'fastify';
import * as api from '../../../schemas/index.js';
import { defaults } from '../../config.js';
import { errorCodes, Problem, type ProblemCode } from '../../errors.js';
import { description, version } from '../../manifest.js';
import { serveReferencePage } from './page.js';

declare module 'fastify' {
  interface FastifySchema {
    /** The error statuses of this route, besides those that any route can give. */
    problems?: number[];
  }
}

const DEFAULT_SERVER = {
  url: `http://${defaults.host}:${defaults.port}`,
  description: 'The service on this machine, with its default settings.',
};

/** The error statuses that routes share. A route lists any others in its `problems`. */
const SHARED_STATUSES = {
  everyRoute: [400, 431, 500],
  needsKey: [401, 403, 429, 503],
  takesJson: [408, 413, 415],
};

const METRICS_EXAMPLE = `# TYPE whento_ticks_total counter
whento_ticks_total{result="traded"} 2
whento_ticks_total{result="held"} 1`;

const tags = [
  { name: 'SkiRental', description: 'When to stop renting and buy.' },
  { name: 'Search', description: 'How much to sell or buy at a price, with no stored state.' },
  {
    name: 'Sessions',
    description: 'Selling or buying as prices stream in, with every trade stored.',
  },
  { name: 'Fleet', description: 'How many to own or commit to, from a history of use.' },
  { name: 'Battery', description: 'When to charge and discharge.' },
  { name: 'Backtests', description: 'Whether whento beats the simple rules on your own file.' },
  { name: 'Predictions', description: 'Intervals from point forecasts and sample paths.' },
  { name: 'Learners', description: 'Policies that improve with outcomes.' },
  { name: 'Service', description: 'Health and metrics.' },
];

export async function describeApi(app: FastifyInstance): Promise<void> {
  for (const schema of Object.values(api.components)) app.addSchema(schema);
  await app.register(swagger, {
    openapi: {
      // More generators accept 3.0 than 3.1.
      openapi: '3.0.3',
      info: {
        title: 'whento',
        version,
        description,
        license: { name: 'MIT', url: 'https://opensource.org/license/mit' },
      },
      servers: [DEFAULT_SERVER],
      tags,
      security: [{ apiKey: [] }],
      components: {
        securitySchemes: {
          apiKey: {
            type: 'http',
            scheme: 'bearer',
            description: 'Needed when the service has `API_KEYS`.',
          },
        },
      },
    },
    refResolver: { buildLocalReference: ({ $id }) => $id as string },
    transform: ({ schema, url }) => ({
      schema: withProblems(url === '/metrics' ? withMetricsExample(schema) : schema),
      url,
    }),
    transformObject: (document) =>
      'openapiObject' in document ? inOpenApi30(document.openapiObject) : {},
  });
  serveReferencePage(app);
  app.get('/openapi.json', { schema: { hide: true } }, (request) => ({
    ...app.swagger(),
    servers: [serverAsReached(request)],
  }));
}

/** A generated client needs an absolute URL, and the one that fetched the document is known to work. */
function serverAsReached({ headers, host }: FastifyRequest): typeof DEFAULT_SERVER {
  const scheme = headers['x-forwarded-proto'] === 'https' ? 'https' : 'http';
  const url = URL.parse(`${scheme}://${host}`)?.origin;
  return url ? { url, description: 'The service that served this document.' } : DEFAULT_SERVER;
}

function withProblems({ problems = [], ...schema }: FastifySchema = {}): FastifySchema {
  // Only a body of files lists its media types.
  const takesFile = 'content' in ((schema.body as object | undefined) ?? {});
  const statuses = [
    ...SHARED_STATUSES.everyRoute,
    // Only public routes set `security`, to an empty list.
    ...(schema.security ? [] : SHARED_STATUSES.needsKey),
    ...(schema.body && !takesFile ? SHARED_STATUSES.takesJson : []),
    ...problems,
  ];
  const responses = statuses.map((status) => [status, errorResponse(status)]);
  return {
    ...schema,
    response: { ...(schema.response as object), ...Object.fromEntries(responses) },
  };
}

function errorResponse(status: number): object {
  const allCodes = Object.keys(errorCodes) as ProblemCode[];
  const codes = allCodes.filter((code) => errorCodes[code].status === status);
  // The schema's own example is a 400, which would be misleading under any other status.
  const example = new Problem(codes[0]!, 'What is wrong, and how to fix it.').toJSON();
  const retryAfter = { 'Retry-After': { type: 'integer', description: 'Seconds to wait.' } };
  return {
    description: codes.map((code) => `${errorCodes[code].title} (\`${code}\`).`).join(' '),
    content: {
      'application/problem+json': {
        schema: api.ref(api.Problem),
        ...(status !== 400 && { example }),
      },
    },
    ...((status === 429 || status === 503) && { headers: retryAfter }),
  };
}

/** The metrics are plain text, so they have no named schema to carry an example. */
function withMetricsExample(schema: FastifySchema): FastifySchema {
  const { 200: success } = schema.response as { 200: object };
  const content = { 'text/plain': { schema: { type: 'string' }, example: METRICS_EXAMPLE } };
  return { ...schema, response: { 200: { ...success, content } } };
}

/** JSON Schema gives an exclusive bound as a number, OpenAPI 3.0 as a flag beside the bound. */
function inOpenApi30<Document>(document: Document): Document {
  const convert = (_key: string, node: Record<string, unknown> | null): unknown => {
    for (const [exclusive, bound] of [
      ['exclusiveMinimum', 'minimum'],
      ['exclusiveMaximum', 'maximum'],
    ] as const) {
      if (typeof node?.[exclusive] === 'number') {
        node[bound] = node[exclusive];
        node[exclusive] = true;
      }
    }
    return node;
  };
  return JSON.parse(JSON.stringify(document), convert) as Document;
}
