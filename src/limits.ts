/** Every limit of the service. docs/limits.md explains each one, and a test keeps the two alike. */
export const limits = {
  // Size of input
  bodyBytes: 8 * 1024 * 1024,
  lineBytes: 4096,
  nesting: 16,
  idLength: 128,
  seedLength: 256,
  decisionsPerBatch: 1000,
  ticksPerBatch: 10_000,
  outcomesPerBatch: 10_000,
  bands: 100,
  samples: 100_000,
  historyRows: 100_000,
  contextLength: 16,
  pageSize: 1000,
  ladderSteps: 1000,
  fileBytes: 500_000_000,

  // Size of a problem
  breakEven: 100_000,
  priceListDays: 20_000,
  rateDays: 10_000,
  priceListItems: 8,
  days: 1e9,
  priceSpread: 1e6,
  magnitude: 1e100,
  lots: 1e12,
  gridPoints: 5000,
  exactDays: 1000,
  curvePoints: 500,
  shownRanges: 50,
  learnerCells: 256,
  learnerRounds: 1e7,

  // Load
  streams: 1000,
  streamBufferBytes: 64 * 1024,
  logBufferBytes: 16 * 1024 * 1024,
  storeQueue: 10_000,
  rangesInline: 24,
  samplesInline: 2000,
  solverQueue: 64,
  cacheBytes: 8 * 1024 * 1024,
  eventLoopDelayMs: 2000,

  // Time
  requestSeconds: 30,
  streamIdleSeconds: 300,
  solveSeconds: 20,
  lockSeconds: 3,
  querySeconds: 10,
  shutdownSeconds: 25,
} as const;
