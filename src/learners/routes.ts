import type { TSchema } from 'typebox';
import * as api from '../../schemas/index.js';
import { HttpClient } from '../http/connections/client.js';
import { cached, described, noContent, withLocation } from '../http/routes/responses.js';
import { addressOf, type Router, withCacheHeader } from '../http/routes/route.js';
import { logSkiRentalDecision } from '../http/telemetry/decision-log.js';
import { readSearchLearner, readSearchOutcome } from '../problems/search/learner.js';
import {
  decideLearnedSkiRental,
  readRentalLearner,
  readSkiRentalOutcome,
} from '../problems/ski-rental/learner.js';
import type { Services } from '../services.js';
import type { SharedSolver, Solver } from '../solve/solver.js';
import { learnerBody, type Learners, type MakeLesson } from './learners.js';
import type { LearnerSettings } from './settings.js';

const tags = ['Learners'];
const params = api.IdParams;

/** What differs between the two problems' learners. The schemas have checked what the functions get. */
interface Family<S extends LearnerSettings> {
  name: string;
  learners: Learners<S>;
  schemas: { request: TSchema; learner: TSchema; page: TSchema; outcomes: TSchema };
  settingsOf: (request: never) => S;
  readOutcome: (solver: Solver, settings: S, outcome: never) => MakeLesson;
}

export function learnerRoutes(
  router: Router,
  { solver, skiRentalLearners, searchLearners }: Services,
): void {
  familyRoutes(router, solver, {
    name: 'SkiRental',
    learners: skiRentalLearners,
    schemas: {
      request: api.SkiRentalLearnerRequest,
      learner: api.SkiRentalLearner,
      page: api.SkiRentalLearnerPage,
      outcomes: api.SkiRentalOutcomesRequest,
    },
    settingsOf: readRentalLearner,
    readOutcome: readSkiRentalOutcome,
  });
  familyRoutes(router, solver, {
    name: 'Search',
    learners: searchLearners,
    schemas: {
      request: api.SearchLearnerRequest,
      learner: api.SearchLearner,
      page: api.SearchLearnerPage,
      outcomes: api.SearchOutcomesRequest,
    },
    settingsOf: readSearchLearner,
    readOutcome: readSearchOutcome,
  });

  router.post(
    '/ski-rental/learners/:id/decision',
    {
      schema: {
        operationId: 'decideWithSkiRentalLearner',
        summary: 'Decide a rental with a learner',
        description:
          'The guarantee is that of the learned policy. Deciding teaches the learner nothing: send the outcome.',
        tags,
        params,
        body: api.ref(api.LearnedDecisionRequest),
        response: { 200: cached(api.ref(api.SkiRentalDecision), 'The day, and its guarantee.') },
        problems: [404],
      },
    },
    async (request, reply) => {
      const learner = await skiRentalLearners.get(addressOf(request));
      const decision = withCacheHeader(
        reply,
        await decideLearnedSkiRental(solver.for(new HttpClient(reply)), learner, request.body),
      );
      logSkiRentalDecision(request, request.body, decision);
      return decision;
    },
  );
}

function familyRoutes<S extends LearnerSettings>(
  router: Router,
  solver: SharedSolver,
  family: Family<S>,
): void {
  const { name, learners, schemas } = family;
  const path = `/${learners.kind}/learners`;
  const learner = api.ref(schemas.learner);

  router.post(
    path,
    {
      schema: {
        operationId: `create${name}Learner`,
        summary: `Create a ${learners.kind} learner`,
        description: 'Creating it again with the same id and body is harmless.',
        tags,
        body: api.ref(schemas.request),
        response: {
          200: described(learner, 'It existed already, with the same body.'),
          201: withLocation(learner, 'The new learner.'),
        },
        problems: [409, 422],
      },
    },
    async ({ owner, body }, reply) => {
      const made = await learners.create(
        owner,
        (body as { id?: string }).id,
        family.settingsOf(body as never),
      );
      reply.code(made.created ? 201 : 200).header('location', `${path}/${made.learner.id}`);
      return learnerBody(made.learner);
    },
  );

  router.get(
    path,
    {
      schema: {
        operationId: `list${name}Learners`,
        summary: `List ${learners.kind} learners`,
        description: "The learners of the key's name, in order of id.",
        tags,
        querystring: api.LearnersQuery,
        response: { 200: described(api.ref(schemas.page), 'A page.') },
      },
    },
    (request, reply) => learners.list(new HttpClient(reply), request.query),
  );

  router.get(
    `${path}/:id`,
    {
      schema: {
        operationId: `get${name}Learner`,
        summary: `Read a ${learners.kind} learner`,
        description: 'Its settings, and its record beside that of the fixed rules.',
        tags,
        params,
        response: { 200: described(learner, 'The learner.') },
        problems: [404],
      },
    },
    async (request) => learnerBody(await learners.get(addressOf(request))),
  );

  router.delete(
    `${path}/:id`,
    {
      schema: {
        operationId: `delete${name}Learner`,
        summary: `Delete a ${learners.kind} learner`,
        description: 'Decisions and sessions that came from it stand.',
        tags,
        params,
        response: { 204: noContent },
        problems: [404],
      },
    },
    async (request, reply) => {
      await learners.delete(addressOf(request));
      return reply.code(204).send(null);
    },
  );

  router.post(
    `${path}/:id/outcomes`,
    {
      schema: {
        operationId: `record${name}Outcomes`,
        summary: `Teach a ${learners.kind} learner`,
        description: 'Give each outcome an id, and a retry is harmless.',
        tags,
        params,
        body: api.ref(schemas.outcomes),
        response: { 200: described(api.ref(api.OutcomeCounts), 'The outcomes are stored.') },
        problems: [404, 422],
      },
    },
    async (request, reply) => {
      const client = new HttpClient(reply);
      const pupil = await learners.get(addressOf(request));
      const { outcomes } = request.body as { outcomes: never[] };
      return learners.record(client, pupil, outcomes, (outcome) =>
        family.readOutcome(solver.for(client), pupil.settings, outcome),
      );
    },
  );
}
