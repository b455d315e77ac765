/** The requests that record.ts sends to a release, in this order and to one service. */
export interface Request {
  method: string;
  path: string;
  body?: unknown;
  headers?: Record<string, string>;
}

const get = (path: string): Request => ({ method: 'GET', path });
const remove = (path: string): Request => ({ method: 'DELETE', path });
const post = (path: string, body: unknown, headers?: Request['headers']): Request => ({
  method: 'POST',
  path,
  body,
  headers,
});
const postEach = (path: string, base: object, changes: object[]) =>
  changes.map((change) => post(path, { ...base, ...change }));

const days = { lower: 20, upper: 45, confidence: 0.9 };
const rental = { buyCost: 350, rentCost: 25, prediction: days, seed: 'rental-8841' };
const dayForecasts = [
  undefined,
  days,
  { lower: 2, upper: 6, delta: 0.2 },
  { lower: 8, upper: 20, confidence: 0.7 },
  { lower: 10.5, upper: null, confidence: 0.8 },
  { lower: -3, upper: 9, confidence: 1 },
  { lower: 20, upper: 45, confidence: 0 },
  { point: 30, margin: 5, confidence: 0.9 },
  { point: 4, confidence: 0.6 },
  {
    intervals: [
      { lower: 25, upper: 35, confidence: 0.8 },
      { lower: 10, upper: 45, confidence: 0.95 },
    ],
  },
  {
    quantiles: [
      { level: 0.1, value: 5 },
      { level: 0.5, value: 12 },
      { level: 0.9, value: 41 },
    ],
  },
];
const algorithms = [
  'randomized',
  'deterministic',
  'continuous',
  'meta',
  'worst-case',
  'follow-prediction',
];

const skiRental = [
  ...postEach('/ski-rental/decision', rental, [
    ...dayForecasts.map((prediction) => ({ prediction })),
    ...dayForecasts.map((prediction) => ({ prediction, algorithm: 'deterministic' })),
    ...algorithms
      .slice(2)
      .flatMap((algorithm) =>
        [0, 1, 2, 8].map((at) => ({ algorithm, prediction: dayForecasts[at] })),
      ),
    ...['a', 'b', 'c', ''].map((seed) => ({ seed })),
    { daysRented: 4 },
    { daysRented: 50 },
    { daysRented: 4, algorithm: 'deterministic' },
    { maxRobustness: 1.8 },
    { maxRobustness: 2, algorithm: 'deterministic' },
    { solver: 'highs' },
    { buyCost: 10 },
    { buyCost: 362.5 },
    { buyCost: 5000, rentCost: undefined, prediction: { lower: 3000, upper: 9000, delta: 0.1 } },
    { maxRobustness: 1.1 },
    { algorithm: 'meta', daysRented: 3 },
    { algorithm: 'best' },
    { buyCost: undefined },
    { buyCost: '350' },
    { buyCost: 0 },
    { buyCost: 1e9 },
    { prediction: { lower: 20, upper: 45, detla: 0.1 } },
    { prediction: { lower: 20, upper: 45 } },
    { prediction: { lower: 45, upper: 20, confidence: 0.9 } },
    { prediction: { lower: 20, confidence: 90 } },
  ]),
  ...postEach('/ski-rental/policy', { buyCost: 6 }, [
    ...algorithms.map((algorithm) => ({
      algorithm,
      prediction: { lower: 7, upper: 9, confidence: 0.8 },
    })),
    {},
    { daysRented: 2 },
    { maxRobustness: 1 },
  ]),
  post('/ski-rental/decisions', { requests: [rental, { buyCost: -1 }, { buyCost: 9, seed: 'b' }] }),
  post('/ski-rental/decisions', { requests: [] }),
  post('/ski-rental/decisions', {}),
];

const prices = { lower: 70, upper: 85, confidence: 0.9 };
const market = { minPrice: 50, maxPrice: 100, prediction: prices };
const priceForecasts = [
  undefined,
  prices,
  { lower: 40, upper: 75, delta: 0.3 },
  { point: 74, margin: 2, confidence: 0.8 },
  { intervals: [{ lower: 72, upper: 78, confidence: 0.6 }, prices] },
  {
    quantiles: [
      { level: 0.1, value: 65 },
      { level: 0.9, value: 88 },
    ],
  },
];

const search = [
  ...postEach('/search/decision', { ...market, quantity: 1000, price: 74 }, [
    ...['sell', 'buy'].flatMap((side) =>
      priceForecasts.map((prediction) => ({ side, prediction })),
    ),
    { filled: 400 },
    { filled: 900 },
    { filled: 400, final: true },
    { price: 120 },
    { price: 30 },
    { maxRobustness: 1.3 },
    { solver: 'highs' },
    { solver: 'highs', epsilon: 0.05 },
    { maxRobustness: 1.01 },
    { filled: 2000 },
    { minPrice: 0 },
    { minPrice: 200 },
    { prediction: { lower: 110, upper: 120, confidence: 0.9 } },
  ]),
  ...postEach('/search/policy', market, [
    { steps: 5 },
    { steps: 3, side: 'buy', maxRobustness: 1.45 },
    { steps: 0 },
    { learnerId: 'unknown' },
  ]),
];

const SESSIONS = '/search/sessions';
const cargo = { id: 'cargo', ...market, quantity: 1000 };
const ticksOf = (...each: number[]) => each.map((price, at) => ({ price, seq: at + 1 }));

const sessions = [
  ...postEach(SESSIONS, cargo, [
    {},
    {},
    { quantity: 5 },
    { id: 'fuel', side: 'buy', maxRobustness: 1.45 },
    { id: 'lots', lotSize: 100, seed: 'lots' },
    { id: 'strict', onOutOfBounds: 'reject' },
    { id: 'stray', prediction: undefined, quantity: undefined },
    { id: 'lines' },
    { id: 'socket' },
    { id: 'uneven', lotSize: 300 },
    { id: 'no spaces' },
  ]),
  ...postEach(`${SESSIONS}/cargo`, {}, [
    { price: 60 },
    { price: 69.5, seq: 5 },
    { price: 69.5, seq: 5 },
    { price: 71, seq: 5 },
    { price: 71, seq: 3 },
    { price: 71, seq: 3, final: true },
    { price: 81 },
    { prize: 81 },
    { price: 64, final: true },
    { price: 90 },
  ]),
  post(`${SESSIONS}/fuel/ticks`, { ticks: ticksOf(90, 78, 72, 66) }),
  post(`${SESSIONS}/fuel/ticks`, {
    ticks: [
      { price: 55, seq: 9 },
      { price: 1, seq: 4 },
    ],
  }),
  post(`${SESSIONS}/lots/ticks`, {
    ticks: [...ticksOf(69, 71, 80, 92), { price: 60, final: true }],
  }),
  post(`${SESSIONS}/strict`, { price: 120 }),
  post(`${SESSIONS}/stray/ticks`, { ticks: ticksOf(30, 75, 120) }),
  post(`${SESSIONS}/lines`, '{"price":70}\n\n{"prize":1}\nnonsense\n{"price":82,"final":true}\n', {
    'content-type': 'application/x-ndjson',
  }),
  {
    method: 'WEBSOCKET',
    path: `${SESSIONS}/socket`,
    body: [{ price: 70 }, { price: '1' }, { price: 82, seq: 7 }],
  },
  ...['cargo', 'fuel', 'lots', 'stray'].map((id) => get(`${SESSIONS}/${id}`)),
  ...['', '?limit=1', '?after=5'].map((query) => get(`${SESSIONS}/cargo/trades${query}`)),
  ...['?limit=2', '?status=closed&after=fuel', '?limit=0'].map((query) => get(SESSIONS + query)),
  remove(`${SESSIONS}/cargo`),
  remove(`${SESSIONS}/cargo`),
  get(`${SESSIONS}/cargo`),
  post(`${SESSIONS}/cargo`, { price: 70 }),
];

const history = [
  [30, 34],
  [12, 11],
  [21, 27],
  [45, 38],
].map(([predicted, actual]) => ({ predicted, actual }));
const paths = [
  [70, 74, 72],
  [70, 69, 71],
  [70, 78, 81],
];

const predictions = [
  ...postEach(
    '/predictions/conformal',
    { history, point: 30 },
    [0.6, 0.95, 1].map((confidence) => ({ confidence })),
  ),
  ...postEach('/predictions/paths', { paths, confidence: 0.5 }, [
    {},
    { side: 'buy' },
    { confidence: 0.9 },
  ]),
];

const methods = [
  { method: 'adaptive', maxRobustness: 2.5 },
  { method: 'epsilon-net', rounds: 100, netRadius: 0.2, stepSize: 0.3 },
  { method: 'static', proofStep: true },
];

const skiRentalLearners = methods.flatMap((tuning) => {
  const path = `/ski-rental/learners/${tuning.method}`;
  const learner = { id: tuning.method, buyCost: 350, rentCost: 25, maxDays: 60, ...tuning };
  const outcomes = [31, 4, 22.5, 90, 40, 31].map((length) => ({
    id: `r${length}`,
    prediction: days,
    context: [0.5],
    days: length,
  }));
  return [
    post('/ski-rental/learners', learner),
    post(`${path}/outcomes`, { outcomes }),
    post(`${path}/decision`, { prediction: days, context: [0.5], seed: 'next' }),
    get(path),
  ];
});

const searchLearners = methods.flatMap((tuning) => {
  const learnerId = tuning.method;
  const outcomes = [
    [68, 79, 74],
    [60, 55],
    [72, 84, 90, 70],
  ].map((seen) => ({ ...market, prices: seen }));
  return [
    post('/search/learners', { id: learnerId, ...tuning }),
    post(`/search/learners/${learnerId}/outcomes`, { outcomes }),
    post(SESSIONS, { ...cargo, id: learnerId, learnerId }),
    post(`${SESSIONS}/${learnerId}/ticks`, {
      ticks: [...ticksOf(71, 80), { price: 66, final: true }],
    }),
    get(`/search/learners/${learnerId}`),
  ];
});

const learners = [
  ...skiRentalLearners,
  ...searchLearners,
  post('/search/policy', { ...market, learnerId: 'adaptive', steps: 3 }),
  ...postEach('/search/learners', { id: 'adaptive' }, [
    methods[0]!,
    { side: 'buy' },
    { id: 'tuned', stepSize: 1 },
  ]),
  post('/search/learners/static/outcomes', { outcomes: [{ ...market, prices: [120] }] }),
  ...['ski-rental', 'search'].flatMap((kind) => [
    remove(`/${kind}/learners/static`),
    get(`/${kind}/learners/static`),
  ]),
];

const samples = [2, 3, 5, 5, 6, 9, 12, 14, 20, 26, 150, 180, 240, 300, 365];
const rentRates = [
  { days: 7, cost: 75 },
  { days: 28, cost: 200 },
];
const tiers = [
  { name: 'sleep', buyCost: 100, ownCost: 5 },
  { name: 'off', buyCost: 400 },
];
const inMoney = { objective: 'shortfall' };

const priceLists = ['decision', 'policy'].flatMap((route) =>
  postEach(`/ski-rental/${route}`, route === 'policy' ? { ...rental, seed: undefined } : rental, [
    inMoney,
    { ...inMoney, maxShortfall: 200 },
    { ...inMoney, maxShortfall: 1 },
    { ...inMoney, abandonChance: 0.3 },
    { maxDrawRatio: 3 },
    { maxDrawRatio: 1.1 },
    { rentRates },
    { rentRates, algorithm: 'deterministic' },
    { rentCredit: 0.5, ownCost: 2 },
    { ownCost: 30 },
    { buyCost: undefined, tiers },
    { prediction: { samples } },
    { ...inMoney, prediction: { samples }, algorithm: 'deterministic', rentRates },
    { ...inMoney, prediction: { samples, stillOpen: [4, 30], confidence: 0.9 } },
  ]),
);

const night = { side: 'buy', minPrice: -10, maxPrice: 40, quantity: 20, ticks: 5, ...inMoney };
const nights = [
  [20, 9, 4, 6, 15],
  [22, 11, 6, 8, 17],
  [19, 8, 3, 5, 14],
];
const revised = { prediction: { lower: 80, upper: 90, confidence: 0.8 } };
const played = (id: string, terms: object, ticks: object[]) => [
  post(SESSIONS, { id, ...terms }),
  ...ticks.map((tick) =>
    'prediction' in tick
      ? { method: 'PUT', path: `${SESSIONS}/${id}/prediction`, body: tick }
      : post(`${SESSIONS}/${id}`, tick),
  ),
  get(`${SESSIONS}/${id}`),
  get(`${SESSIONS}/${id}/trades`),
];
const priced = (...prices: number[]) => prices.map((price) => ({ price }));

const plans = [
  ...postEach('/search/decision', { ...market, price: 74 }, [
    inMoney,
    { ...inMoney, minPrice: -20, maxShortfall: 60 },
    { quantity: 10, filled: 4, value: 280, bestPrice: 72, maxRobustness: 1.5 },
  ]),
  ...played(
    'scheduled',
    { ...night, maxPerTick: 8, maxShortfall: 30, prediction: { paths: nights } },
    priced(21, 10, 4, 7, 16),
  ),
  ...played('limited', { ...night, maxPerTick: 5 }, priced(21, 10, 4, 7, 16)),
  ...played('advised', { ...night, advised: true, maxShortfall: 25 }, [
    { price: 30, advice: 20, time: '2025-03-01T22:00:00Z' },
    { price: 5 },
    { price: 12, seq: 9 },
  ]),
  ...played('revised', { ...market, quantity: 100, lotSize: 5, seed: 'lots' }, [
    { price: 71 },
    revised,
    { ...revised, revision: 1 },
    { price: 82 },
    { price: 60, final: true },
    revised,
  ]),
  get('/search/learners'),
  get('/ski-rental/learners?limit=1'),
];

const service = [
  get('/healthz'),
  get('/readyz'),
  get('/nowhere'),
  post('/ski-rental/decision', '{"buyCost": NaN}'),
  post('/ski-rental/decision', rental, { 'content-type': 'text/plain' }),
  post('/ski-rental/decision', rental, { authorization: 'Bearer wrong' }),
  post('/ski-rental/decision', rental, { origin: 'https://other.example' }),
  post('/ski-rental/decision', rental, { origin: 'https://desk.example', 'x-request-id': 'mine' }),
  { ...get(`${SESSIONS}/fuel`), headers: { authorization: 'Bearer second' } },
];

export const requests = [
  ...skiRental,
  ...search,
  ...sessions,
  ...predictions,
  ...learners,
  ...priceLists,
  ...plans,
  ...service,
];

/** Every variable but PORT, which is chosen on each run. */
export const settings = {
  HOST: '127.0.0.1',
  DATABASE_URL: 'sqlite::memory:',
  API_KEYS: 'desk:first,depot:second',
  LOG_LEVEL: 'warn',
  ALLOWED_ORIGINS: 'https://desk.example',
  LOCAL_ONLY: 'false',
  RATE_LIMIT: '100000',
  RETAIN_CLOSED_DAYS: '30',
  MAX_STREAMS: '5',
  STREAM_IDLE_SECONDS: '60',
  REQUEST_SECONDS: '60',
  SOLVER_THREADS: '1',
  SOLVER_QUEUE: '8',
  SOLVE_SECONDS: '60',
};

/** The library's functions, each with an argument that works and one that does not. */
export const calls = [
  { name: 'skiRentalDecision', argument: rental },
  { name: 'skiRentalDecision', argument: { buyCost: '3' } },
  { name: 'skiRentalPolicy', argument: { buyCost: 4 } },
  { name: 'skiRentalPolicy', argument: { buyCost: 4, maxRobustness: 1 } },
  { name: 'searchDecision', argument: { ...market, price: 74 } },
  { name: 'searchDecision', argument: market },
  { name: 'searchPolicy', argument: { minPrice: 50, maxPrice: 100, steps: 2 } },
  { name: 'searchPolicy', argument: { ...market, learnerId: 'cargoes' } },
];
