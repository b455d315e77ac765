/** The routes that the learners of every problem have. */
import type { FastifyInstance } from 'fastify';
import type { TSchema } from 'typebox';
import * as api from '../../schemas/index.js';
import { answerCreated, described, noContent, withLocation } from '../http/routes/responses.js';
import { type Call, routeGroup } from '../http/routes/route.js';
import type { Services } from '../services.js';
import type { Solver } from '../solve/solver.js';
import { type Learner, learnerBody, type Learners } from './learners.js';
import type { LearnerSettings } from './settings.js';

/** What differs between the problems' learners. The functions get what the schemas have checked. */
interface LearnerKind<S extends LearnerSettings> {
  /** The problem's name in operation ids. */
  name: string;
  learners: Learners<S>;
  schemas: { request: TSchema; learner: TSchema; page: TSchema; outcomes: TSchema };
  /** `stored` is the settings of the learner that has the request's id already. */
  readSettings: (solver: Solver, request: never, stored?: S) => S | Promise<S>;
  record: (call: Call, outcomes: never) => Promise<api.OutcomeCounts>;
  report?: (learner: Learner<S>) => Promise<object>;
}

export function addLearnerRoutes<S extends LearnerSettings>(
  app: FastifyInstance,
  services: Services,
  kind: LearnerKind<S>,
): void {
  const route = routeGroup(app, services, 'Learners');
  const { name, learners, schemas } = kind;
  const path = `/${learners.kind}/learners` as const;
  const learner = api.ref(schemas.learner);

  route(`POST ${path}`, {
    operationId: `create${name}Learner`,
    summary: `Create a ${learners.kind} learner`,
    description: 'Creating it again with the same id and body is harmless.',
    body: api.ref(schemas.request),
    response: {
      200: described(learner, 'It existed already, with the same body.'),
      201: withLocation(learner, 'The new learner.'),
    },
    problems: [409, 422],
    async handle({ address: { owner }, solver, body, reply }) {
      const { id } = body as { id?: string };
      const stored = id === undefined ? undefined : await learners.find({ owner, id });
      const settings = await kind.readSettings(solver, body as never, stored?.settings);
      return answerCreated(reply, await learners.create(owner, id, settings));
    },
    log: 'change',
  });

  route(`GET ${path}`, {
    operationId: `list${name}Learners`,
    summary: `List ${learners.kind} learners`,
    description: "The learners of the key's name, in order of id.",
    querystring: api.LearnersQuery,
    response: { 200: described(api.ref(schemas.page), 'A page.') },
    async handle({ address, query, reply }) {
      await reply.waitForTurn();
      return learners.list(address.owner, query);
    },
  });

  route(`GET ${path}/:id`, {
    operationId: `get${name}Learner`,
    summary: `Read a ${learners.kind} learner`,
    description: 'Its settings, and its record beside that of the fixed rules.',
    response: { 200: described(learner, 'The learner.') },
    async handle({ address, reply }) {
      await reply.waitForTurn();
      const found = await learners.get(address);
      return { ...learnerBody(found), report: await kind.report?.(found) };
    },
  });

  route(`DELETE ${path}/:id`, {
    operationId: `delete${name}Learner`,
    summary: `Delete a ${learners.kind} learner`,
    description: 'Decisions and sessions that came from it stand.',
    response: { 204: noContent },
    async handle({ address, reply }) {
      await learners.delete(address);
      reply.code(204);
    },
    log: 'change',
  });

  route(`POST ${path}/:id/outcomes`, {
    operationId: `record${name}Outcomes`,
    summary: `Teach a ${learners.kind} learner`,
    description: 'Give each outcome an id, and a retry is harmless.',
    body: api.ref(schemas.outcomes),
    response: { 200: described(api.ref(api.OutcomeCounts), 'The outcomes are stored.') },
    problems: [409, 422],
    handle: (call) => kind.record(call, (call.body as { outcomes: never }).outcomes),
    log: 'change',
  });
}
