/** Declares routes: their place in the OpenAPI document, their handler, and their line in the log. */
import { setImmediate } from 'node:timers/promises';
import type {
  FastifyInstance,
  FastifyReply,
  FastifyRequest,
  FastifySchema,
  RouteOptions,
} from 'fastify';
import type { Static, TSchema } from 'typebox';
import { IdParams } from '../../../schemas/index.js';
import type { Caller } from '../../scheduling/caller.js';
import type { Services } from '../../services.js';
import type { Solver } from '../../solve/solver.js';
import type { Address } from '../../store/identity.js';
import { HttpCaller } from '../requests/caller.js';
import {
  decisionFields,
  logExchange,
  type LoggedFields,
  outlineIfLarge,
} from '../telemetry/request-log.js';

/** What a handler is given. */
export interface Call<Body = unknown, Query = unknown> {
  body: Body;
  query: Query;
  /** The name on the caller's key, with the id in the path if there is one. */
  address: Address;
  caller: Caller;
  /** Its work waits for the caller's turn, and stops if the caller leaves. */
  solver: Solver;
  request: FastifyRequest;
  reply: FastifyReply;
}

type Responses = { 200?: TSchema; 201?: TSchema; 204?: TSchema };
type Answer<R extends Responses> = R[200] extends TSchema ? Static<R[200]> : void;

export interface Route<Body extends TSchema, Query extends TSchema, R extends Responses> {
  operationId: string;
  summary: string;
  description: string;
  body?: Body;
  querystring?: Query;
  /** For a path that names more than an `id`. */
  params?: TSchema;
  response: R;
  /** The error statuses, besides those that any route can give and the 404 of a path with an id. */
  problems?: number[];
  /** An empty list documents that the route needs no key. */
  security?: [];
  /** Set on a POST that need change nothing, so that READ_KEYS may call it. A GET need not say so. */
  storesNothing?: true;
  /** Returns the body of the answer. */
  handle(call: Call<Static<Body>, Static<Query>>): Answer<R> | Promise<Answer<R>>;
  /** Logs a decision with these fields, or a change with its whole request and answer. */
  log?: LoggedFields<Answer<R>> | 'change';
  /** Fastify's own options, for the few routes that need them. */
  fastify?: Partial<RouteOptions>;
}

type Endpoint = `${'GET' | 'POST' | 'PUT' | 'DELETE'} /${string}`;
export type AddRoute = <Body extends TSchema, Query extends TSchema, R extends Responses>(
  endpoint: Endpoint,
  route: Route<Body, Query, R>,
) => void;

/** Returns a function that adds routes to `app`, under one tag of the API reference. */
export function routeGroup(app: FastifyInstance, services: Services, tag: string): AddRoute {
  const endOfTurn = sharedEndOfTurn();
  return (endpoint, route) => {
    const [method, url] = endpoint.split(' ') as [string, string];
    const { operationId, summary, description, response, body, querystring, security } = route;
    const { params = IdParams, problems = [], storesNothing } = route;
    const schema: FastifySchema = {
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
      ...(url.includes(':id') && { params, problems: [404, ...problems] }),
    };
    const handler = async (_: FastifyRequest, reply: FastifyReply): Promise<unknown> => {
      // A route that stores is batched by the group commit instead.
      if (storesNothing) await endOfTurn();
      const answer = await route.handle(callOf(reply, services) as Call<never, never>);
      if (route.log) logAnswer(reply, answer, route.log);
      return answer;
    };
    app.route({ ...route.fastify, method, url, schema, handler, config: { storesNothing } });
  };
}

export function addressOf({ owner, params }: FastifyRequest): Address {
  return { owner, id: (params as { id: string }).id };
}

/**
 * Returns a function that resolves once every request that has already arrived is read. Those are
 * then decided together and written together, which raises the throughput under load by half.
 */
function sharedEndOfTurn(): () => Promise<void> {
  let turn: Promise<void> | undefined;
  return () => {
    turn ??= setImmediate().then(() => {
      turn = undefined;
    });
    return turn;
  };
}

function callOf(reply: FastifyReply, services: Services): Call {
  const { request } = reply;
  const { body, query } = request;
  const caller = new HttpCaller(reply);
  const solver = services.solver.for(caller);
  return { body, query, address: addressOf(request), caller, solver, request, reply };
}

function logAnswer<Result>(
  { request, statusCode: status }: FastifyReply,
  answer: Result,
  log: LoggedFields<Result> | 'change',
): void {
  const isChange = log === 'change';
  const fields = isChange
    ? { request: request.body, answer }
    : decisionFields(request.body, answer, log);
  const exchange = outlineIfLarge(request, { status, ...fields });
  logExchange(request, isChange ? 'change' : 'decision', exchange);
}
