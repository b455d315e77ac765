/** The requests that the reference shows. They are sent in this order, to one service. */
import * as api from '../../../schemas/index.js';
import { battery } from './battery.js';
import { files } from './files.js';
import { fleet } from './fleet.js';

export interface Step {
  operationId: string;
  /** A refusal is named by the code that it must get. */
  name: string;
  summary: string;
  id?: string;
  query?: string;
  body?: object;
  /** The path of a file that is sent as the body. */
  file?: string;
}

type Sent = Pick<Step, 'id' | 'query' | 'body'>;

function step(operationId: string, name: string, summary: string, sent: Sent = {}): Step {
  return { operationId, name, summary, ...sent };
}

/** The example that a request's own schema carries. */
const basic = (schema: object) => (schema as { example: Record<string, unknown> }).example;

const priceList = {
  buyCost: 4200,
  rentCost: 150,
  rentRates: [
    { days: 7, cost: 450 },
    { days: 28, cost: 1200 },
  ],
  rentCredit: 0.5,
  prediction: { samples: [3, 5, 12, 12, 21, 40, 95, 160, 240], stillOpen: [30, 61] },
  objective: 'shortfall',
  explain: true,
  seed: 'lift-204',
};
const tiers = {
  rentCost: 10,
  tiers: [
    { name: 'sleep', buyCost: 20, ownCost: 4 },
    { name: 'off', buyCost: 60 },
  ],
  seed: 'server-12',
};
const rental = basic(api.SkiRentalDecisionRequest);
const tooRobust = { maxRobustness: 1.01 };

const skiRental = [
  step('decideSkiRental', 'interval', 'A forecast of 20 to 45 days', { body: rental }),
  step('decideSkiRental', 'samples', 'A price list and past rentals, explained in money', {
    body: priceList,
  }),
  step('decideSkiRental', 'tiers', 'An idle server that can sleep or switch off', { body: tiers }),
  step('decideSkiRental', 'unsupported_option', 'Several tiers with a rule that has no draw', {
    body: { ...tiers, algorithm: 'deterministic' },
  }),
  step('decideSkiRental', 'robustness_unreachable', 'A cap that no policy meets', {
    body: { ...rental, ...tooRobust },
  }),
  step('decideSkiRentalBatch', 'batch', 'One rental', { body: basic(api.SkiRentalBatchRequest) }),
  step('decideSkiRentalBatch', 'partly-refused', 'A refused request beside a good one', {
    body: { requests: [rental, { ...rental, ...tooRobust }] },
  }),
  step('planSkiRental', 'interval', 'A forecast of 20 to 45 days', {
    body: basic(api.SkiRentalPolicyRequest),
  }),
  step('planSkiRental', 'robustness_unreachable', 'A cap that no policy meets', {
    body: { ...basic(api.SkiRentalPolicyRequest), ...tooRobust },
  }),
];

const market = basic(api.SearchPolicyRequest);
const decision = basic(api.SearchDecisionRequest);
const position = { filled: 300, value: 21_600, bestPrice: 73, price: 80 };

const search = [
  step('planSearch', 'interval', 'The best price is likely to be 70 to 85', { body: market }),
  step('planSearch', 'not_found', 'A learner that does not exist', {
    body: { ...market, learnerId: 'unknown' },
  }),
  step('planSearch', 'robustness_unreachable', 'A cap that no policy meets', {
    body: { ...market, ...tooRobust },
  }),
  step('decideSearch', 'interval', 'The first price', { body: decision }),
  step('decideSearch', 'position', 'From your real position, after part fills', {
    body: { ...decision, ...position },
  }),
  step('decideSearch', 'robustness_unreachable', 'A cap that no policy meets', {
    body: { ...decision, ...tooRobust },
  }),
];

const cargo = basic(api.SessionRequest);
const charging = {
  id: 'van-3',
  side: 'buy',
  minPrice: -5,
  maxPrice: 40,
  quantity: 22,
  ticks: 4,
  maxPerTick: 11,
  objective: 'shortfall',
  maxShortfall: 35,
  prediction: {
    paths: [
      [24, 12, 9, 18],
      [27, 15, 11, 21],
      [22, 8, 10, 16],
    ],
  },
  explain: true,
};
const advised = {
  id: 'euros-8',
  minPrice: 1,
  maxPrice: 1.25,
  quantity: 50_000,
  advised: true,
  maxRobustness: 1.12,
  onOutOfBounds: 'reject',
};
const revision = basic(api.RevisionRequest);
const [onCargo, onCharging, onAdvised] = [
  { id: 'cargo-17' },
  { id: charging.id },
  { id: advised.id },
];

const sessions = [
  step('createSession', 'interval', 'A sale that follows a ladder of prices', { body: cargo }),
  step('createSession', 'paths', 'Charging by a deadline, with a limit and past nights', {
    body: charging,
  }),
  step('createSession', 'advised', 'Your own plan, under a guard', { body: advised }),
  step('createSession', 'retry', 'The same sale, sent again', { body: cargo }),
  step('createSession', 'id_conflict', 'The same id with another quantity', {
    body: { ...cargo, quantity: 500 },
  }),
  step('createSession', 'not_found', 'A learner that does not exist', {
    body: { ...market, learnerId: 'unknown' },
  }),
  step('createSession', 'robustness_unreachable', 'A cap that no policy meets', {
    body: { ...market, ...tooRobust },
  }),
  step('sendTicks', 'batch', 'The first two prices', {
    ...onCargo,
    body: basic(api.TickBatchRequest),
  }),
  step('sendTicks', 'seq_conflict', 'An old number with another price', {
    ...onCargo,
    body: { ticks: [{ price: 75, seq: 2 }] },
  }),
  step('sendTick', 'price', 'A price', { ...onCargo, body: basic(api.Tick) }),
  step('sendTick', 'seq_conflict', 'An old number with another price', {
    ...onCargo,
    body: { price: 75, seq: 2 },
  }),
  step('sendTick', 'timed', 'A price with its time, in a session with a deadline', {
    ...onCharging,
    body: { price: 11, seq: 2, time: '2026-03-02T01:00:00Z' },
  }),
  step('sendTick', 'advice', 'Advice that the guard trims', {
    ...onAdvised,
    body: { price: 1.04, seq: 1, advice: 50_000 },
  }),
  step('sendTick', 'price_out_of_bounds', 'A stray price, in a session that rejects them', {
    ...onAdvised,
    body: { price: 10.4, seq: 2 },
  }),
  step('reviseSession', 'interval', 'A higher forecast of the best price still to come', {
    ...onCargo,
    body: revision,
  }),
  step('reviseSession', 'paths', 'New paths for the ticks that are left', {
    ...onCharging,
    body: {
      prediction: {
        paths: [
          [14, 9],
          [16, 12],
        ],
      },
      revision: 1,
    },
  }),
  step('sendTick', 'final', 'The last price, which trades all that remains', {
    ...onCargo,
    body: { price: 78, seq: 18, final: true },
  }),
  step('sendTick', 'session_closed', 'A price after the last', {
    ...onCargo,
    body: { price: 79, seq: 19 },
  }),
  step('sendTicks', 'session_closed', 'A price after the last', {
    ...onCargo,
    body: { ticks: [{ price: 79, seq: 19 }] },
  }),
  step('reviseSession', 'session_closed', 'A forecast after the last price', {
    ...onCargo,
    body: { ...revision, revision: 2 },
  }),
  step('getSession', 'closed', 'A sale that has ended', onCargo),
  step('getSession', 'open', 'Charging that is under way', onCharging),
  step('listTrades', 'trades', 'The trades of a sale', onCargo),
  step('listRevisions', 'revisions', 'The revised forecasts of a sale', onCargo),
  step('listSessions', 'page', 'The first page, with limit=1', { query: 'limit=1' }),
  step('deleteSession', 'deleted', 'A sale that has ended', onCargo),
];

const predictions = [
  step('predictFromHistory', 'history', 'Four past forecasts', {
    body: basic(api.ConformalRequest),
  }),
  step('predictFromPaths', 'paths', 'Three sampled futures', { body: basic(api.PathsRequest) }),
];

function learnerLife(family: string, request: object, outcomes: object, uses: Step[] = []) {
  const body = basic(request);
  const id = body['id'] as string;
  const create = `create${family}Learner`;
  return [
    step(create, 'learner', 'A new learner', { body }),
    step(create, 'retry', 'The same learner, sent again', { body }),
    step(create, 'id_conflict', 'The same id with another method', {
      body: { ...body, method: 'static' },
    }),
    ...uses,
    step(`record${family}Outcomes`, 'outcome', 'One outcome', { id, body: basic(outcomes) }),
    step(`get${family}Learner`, 'learner', 'After one outcome', { id }),
    step(`list${family}Learners`, 'page', 'The only page'),
    step(`delete${family}Learner`, 'deleted', 'A learner', { id }),
  ];
}

const strict = { id: 'strict', ...tooRobust };
const learners = [
  ...learnerLife('SkiRental', api.SkiRentalLearnerRequest, api.SkiRentalOutcomesRequest, [
    step('decideWithSkiRentalLearner', 'interval', 'A forecast of 20 to 45 days', {
      id: 'excavators',
      body: basic(api.LearnedDecisionRequest),
    }),
  ]),
  ...learnerLife('Search', api.SearchLearnerRequest, api.SearchOutcomesRequest),
  step('createSkiRentalLearner', 'robustness_unreachable', 'A cap that no policy meets', {
    body: { ...basic(api.SkiRentalLearnerRequest), ...strict },
  }),
  step('createSearchLearner', 'robustness_unreachable', 'A cap under 1', {
    body: { maxRobustness: 0.9 },
  }),
  step('createSearchLearner', 'capped', 'A learner with a cap on its worst case', { body: strict }),
  step('recordSearchOutcomes', 'robustness_unreachable', "Bounds too wide for the learner's cap", {
    id: strict.id,
    body: basic(api.SearchOutcomesRequest),
  }),
];

const service = [
  step('checkHealth', 'alive', 'The process is alive'),
  step('checkReadiness', 'ready', 'The database takes writes'),
  step('getMetrics', 'excerpt', 'One of the metrics'),
];

export const steps = [
  ...skiRental,
  ...search,
  ...fleet,
  ...files,
  ...battery,
  ...sessions,
  ...predictions,
  ...learners,
  ...service,
];
