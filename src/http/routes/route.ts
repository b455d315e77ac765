/**
 * Declares routes. A handler only works out its answer: pacing, the headers and the log line are
 * added here, from what the route declares.
 */
import type { FastifyInstance, FastifyReply, FastifyRequest, RouteOptions } from 'fastify';
import type { Static, TSchema } from 'typebox';
import { IdParams } from '../../../schemas/index.js';
import { endOfTurn } from '../../scheduling/pace.js';
import type { Services } from '../../services.js';
import type { Cached, Solver } from '../../solve/solver.js';
import type { Address, Creation } from '../../store/identity.js';
import { serializeInSlices } from '../bodies/large-answer.js';
import { HttpClient } from '../connections/client.js';
import {
  describeChange,
  describeDecision,
  lineWriter,
  type Logged,
} from '../telemetry/decision-log.js';
import { CACHE_HEADER, type CachedResponse } from './responses.js';

/** What a handler is given. */
export interface Call<Body = unknown, Query = unknown> {
  body: Body;
  query: Query;
  /** The caller's key name, with the id in the path if it has one. */
  address: Address;
  client: HttpClient;
  /** Its work counts against the caller's share, and stops if the caller leaves. */
  solver: Solver;
  request: FastifyRequest;
  reply: FastifyReply;
}

type Responses = { 200?: TSchema; 201?: TSchema; 204?: TSchema };
type Result<R extends Responses> = R[200] extends TSchema ? Static<R[200]> : void;
/** A handler says whether it hit the cache, or created something, if its responses document that. */
type Outcome<R extends Responses> = R[201] extends TSchema
  ? Creation<Result<R>> & (R[200] extends CachedResponse ? { hit: boolean } : unknown)
  : R[200] extends CachedResponse
    ? Cached<Result<R>>
    : Result<R>;

export interface Route<Body extends TSchema, Query extends TSchema, R extends Responses> {
  operationId: string;
  summary: string;
  description: string;
  body?: Body;
  querystring?: Query;
  response: R;
  /** The error statuses, besides those that any route can give and the 404 of a path with an id. */
  problems?: number[];
  /** An empty list documents that the route needs no key. */
  security?: [];
  /** Set on a POST that changes nothing, so that READ_KEYS may call it. A GET need not say so. */
  storesNothing?: true;
  handle(call: Call<Static<Body>, Static<Query>>): Outcome<R> | Promise<Outcome<R>>;
  /**
   * What the log keeps of a decision, or `false` if the handler logs for itself. By default, a route
   * that stores something logs its whole body and answer as a change.
   */
  log?: Logged<Result<R>> | false;
  /** A list in the answer that may be long, and how many of its items to serialise at a time. */
  slices?: { field: keyof Result<R> & string; size: number };
  /** Fastify's own options, for the few routes that need them. */
  fastify?: Partial<RouteOptions>;
}

type Endpoint = `${'GET' | 'POST' | 'PUT' | 'DELETE'} /${string}`;
type AnyRoute = Route<TSchema, TSchema, { 200: TSchema }>;
export type AddRoute = <Body extends TSchema, Query extends TSchema, R extends Responses>(
  endpoint: Endpoint,
  route: Route<Body, Query, R>,
) => void;

/** Returns a function that adds routes to `app`, under one tag of the API reference. */
export function routeGroup(app: FastifyInstance, services: Services, tag: string): AddRoute {
  return (endpoint, route) => {
    const [method, url] = endpoint.split(' ') as [string, string];
    const { operationId, summary, description, response, body, querystring, security } = route;
    const { problems = [], storesNothing } = route;
    const schema = {
      operationId,
      summary,
      description,
      tags: [tag],
      response,
      problems,
      // Fastify warns of a part that is named but undefined.
      ...(body && { body }),
      ...(querystring && { querystring }),
      ...(security && { security }),
      ...(url.includes(':id') && { params: IdParams, problems: [404, ...problems] }),
    };
    const handler = wrapHandler(services, method, url, route as unknown as AnyRoute);
    app.route({ ...route.fastify, method, url, schema, handler, config: { storesNothing } });
  };
}

export function addressOf({ owner, params }: FastifyRequest): Address {
  return { owner, id: (params as { id: string }).id };
}

function wrapHandler(
  services: Services,
  method: string,
  url: string,
  route: AnyRoute,
): RouteOptions['handler'] {
  const { response, slices } = route;
  const isCached = CACHE_HEADER in ((response[200] as Partial<CachedResponse>)?.headers ?? {});
  const creates = 201 in response;
  const isChange = route.log === undefined && method !== 'GET' && !route.storesNothing;
  const describe = route.log
    ? describeDecision(response[200], route.log)
    : isChange && describeChange;

  return async (request, reply) => {
    if (route.storesNothing) await endOfTurn();
    const { body, query } = request;
    const client = new HttpClient(reply, services.limits.batchSeconds);
    const solver = services.solver.for(client);
    const address = addressOf(request);
    const outcome = await route.handle({ body, query, address, client, solver, request, reply });
    const { result, hit, created } = (
      isCached || creates ? outcome : { result: outcome }
    ) as Cached<{ id: string }> & { created: boolean };

    const status = 204 in response ? 204 : created ? 201 : 200;
    const logLine = describe && lineWriter(request, method, url, isChange ? 'change' : 'decision');
    if (logLine) {
      const json = describe(route.body && body, result, request.isLarge);
      logLine(`"status":${status}${json && ','}${json}`);
    }
    if (isCached) reply.header(CACHE_HEADER, hit ? 'hit' : 'miss');
    if (creates) reply.code(status).header('location', `${url}/${result.id}`);
    if (status === 204) return reply.code(status).send();
    return slices ? serializeInSlices(reply, client, result, slices) : result;
  };
}
