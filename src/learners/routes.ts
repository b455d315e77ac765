/** The routes that the learners of every problem have. */
import type { FastifyInstance } from 'fastify';
import type { TSchema } from 'typebox';
import * as api from '../../schemas/index.js';
import { answerCreated, described, noContent, withLocation } from '../http/routes/responses.js';
import { routeGroup } from '../http/routes/route.js';
import { TimeBudget } from '../scheduling/time-budget.js';
import type { Services } from '../services.js';
import type { Solver } from '../solve/solver.js';
import { purgeTombstones } from '../store/removal.js';
import { sweepInBackground } from '../store/sweeper.js';
import { learnerBody, type Learners, type MakeLesson } from './learners.js';
import { LEARNERS } from './rows.js';
import type { LearnerSettings } from './settings.js';

/** What differs between the problems' learners. The functions get what the schemas have checked. */
interface Family<S extends LearnerSettings> {
  /** The problem's name in operation ids. */
  name: string;
  learners: Learners<S>;
  schemas: { request: TSchema; learner: TSchema; page: TSchema; outcomes: TSchema };
  readSettings: (request: never) => S;
  readOutcome: (solver: Solver, settings: S, outcome: never) => MakeLesson;
}

export function addLearnerRoutes<S extends LearnerSettings>(
  app: FastifyInstance,
  services: Services,
  family: Family<S>,
): void {
  const route = routeGroup(app, services, 'Learners');
  const { name, learners, schemas } = family;
  const path = `/${learners.kind}/learners` as const;
  const learner = api.ref(schemas.learner);
  sweepInBackground(app, () => purgeTombstones(services.store, LEARNERS));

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
    async handle({ address, body, reply }) {
      const { id } = body as { id?: string };
      const settings = family.readSettings(body as never);
      return answerCreated(reply, await learners.create(address.owner, id, settings));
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
    handle: async ({ address }) => learnerBody(await learners.get(address)),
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
    problems: [422],
    async handle({ address, caller, solver, body }) {
      const learner = await learners.get(address);
      const { outcomes } = body as { outcomes: never[] };
      return learners.record(new TimeBudget(caller.signal), learner, outcomes, (outcome) =>
        family.readOutcome(solver, learner.settings, outcome),
      );
    },
    log: 'change',
  });
}
