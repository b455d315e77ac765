import type { FastifyInstance } from 'fastify';
import * as api from '../../../../schemas/index.js';
import { assertMayWrite } from '../../../http/access/keys.js';
import { answerCached, cached, described, noContent } from '../../../http/routes/responses.js';
import { type Call, routeGroup } from '../../../http/routes/route.js';
import { Learners } from '../../../learners/learners.js';
import { addLearnerRoutes } from '../../../learners/routes.js';
import { TimeBudget } from '../../../scheduling/time-budget.js';
import type { Services } from '../../../services.js';
import { GroupCommit } from '../../../store/group-commit.js';
import type { LearnerScope } from './method.js';
import { decideRental } from './decide.js';
import { HistoryMethod } from './history-method.js';
import { commitKey, learnerAccess } from './locked-learner.js';
import { menuMethod } from './menu-method.js';
import { recordOutcomes } from './outcomes.js';
import { pageOfRentals, reportOn } from './report.js';
import { readRentalSettings, type RentalSettings } from './settings.js';

export function addRentalLearnerRoutes(app: FastifyInstance, services: Services): void {
  const { store } = services;
  const route = routeGroup(app, services, 'Learners');
  const learners = new Learners<RentalSettings>(store, 'ski-rental');
  const commits = new GroupCommit(store, learnerAccess);
  const historyMethod = new HistoryMethod(store);
  const scopeOf = async ({ address, solver }: Call): Promise<LearnerScope> => {
    const learner = await learners.get(address);
    const method = learner.settings.usesHistory ? historyMethod : menuMethod;
    return { learner, method, solver, store, commits };
  };

  addLearnerRoutes(app, services, {
    name: 'SkiRental',
    learners,
    schemas: {
      request: api.SkiRentalLearnerRequest,
      learner: api.SkiRentalLearner,
      page: api.SkiRentalLearnerPage,
      outcomes: api.SkiRentalOutcomesRequest,
    },
    readSettings: readRentalSettings,
    record: async (call, outcomes) =>
      recordOutcomes(await scopeOf(call), outcomes, new TimeBudget(call.caller.signal)),
    report: (learner) => reportOn(store, learner),
  });

  route('POST /ski-rental/learners/:id/decision', {
    operationId: 'decideWithSkiRentalLearner',
    summary: 'Decide a rental with a learner',
    description:
      'With an `id` the rental is stored, and the same body gets the same answer for ever. Send its outcome when it ends.',
    body: api.ref(api.LearnedDecisionRequest),
    response: { 200: cached(api.ref(api.SkiRentalDecision), 'The day, and its guarantee.') },
    problems: [409],
    storesNothing: true,
    async handle(call) {
      if (call.body.id !== undefined) assertMayWrite(call.request);
      return answerCached(call.reply, await decideRental(await scopeOf(call), call.body));
    },
    log: { figures: ['buyDay', 'buyAfter', 'buyAt', 'basis', 'guarantee'], drawn: ['seed'] },
  });

  route('GET /ski-rental/learners/:id/rentals', {
    operationId: 'listSkiRentalLearnerRentals',
    summary: "List a learner's rentals",
    description:
      'Those that it decided, in order of id. Poll with `status=open` and `dueTo` for what to buy.',
    querystring: api.RentalsQuery,
    response: { 200: described(api.ref(api.RentalPage), 'A page.') },
    async handle({ address, query, reply }) {
      await reply.waitForTurn();
      return pageOfRentals(store, await learners.get(address), query);
    },
  });

  route('DELETE /ski-rental/learners/:id/rentals/:rentalId', {
    operationId: 'deleteSkiRentalLearnerRental',
    summary: 'Delete a cancelled or wrong rental',
    description:
      'It leaves the history and the books, and its id is free again. Sending its right `days` afterwards returns it to the history only.',
    params: api.RentalParams,
    response: { 204: noContent },
    async handle({ address, request, reply }) {
      const { rentalId } = request.params as { rentalId: string };
      await commits.submit(commitKey(await learners.get(address)), {
        input: [rentalId],
        size: 1,
        run: (locked) => locked.remove(rentalId),
      });
      reply.code(204);
    },
    log: 'change',
  });
}
