/** Every limit of the service. docs/limits.md explains each one, and a test keeps the two alike. */
export const limits = {
  // Size of input
  bodyBytes: 8 * 1024 * 1024,
  lineBytes: 4096,
  nesting: 16,
  listItems: 200_000,
  bodyItems: 700_000,
  fieldNames: 2000,
  idLength: 128,
  seedLength: 256,
  labelLength: 40,
  decisionsPerBatch: 1000,
  ticksPerBatch: 10_000,
  outcomesPerBatch: 10_000,
  bands: 100,
  samples: 100_000,
  historyRows: 100_000,
  /** The periods of a fleet's `usage`. */
  usagePeriods: 100_000,
  contextLength: 16,
  pageSize: 1000,
  pathPrices: 500_000,
  ladderSteps: 1000,
  /** Slots in a battery request. */
  batterySlots: 2000,
  /** Prices in a battery's history. */
  batteryHistory: 110_000,
  /** `slotsPerDay` in a battery's history. */
  slotsPerDay: 1440,
  fileBytes: 500_000_000,
  unpackedBytes: 64 * 1024 * 1024,

  // Size of a problem
  breakEven: 100_000,
  priceListDays: 20_000,
  rateDays: 10_000,
  priceListItems: 8,
  days: 1e9,
  priceSpread: 1e6,
  magnitude: 1e100,
  sessionTicks: 10_000,
  scheduleCells: 100_000,
  scheduleWork: 2e8,
  lots: 1e12,
  /** The lower end of a range of growth. More is likely to be a percentage, and is refused. */
  growth: 20,
  /** With `rentRates`: a fleet's recent periods × their different levels × the prices of rent. */
  layerWork: 2e8,
  /** The counts in a fleet's `curve`. */
  fleetCounts: 100,
  /** A battery's `capacity / maxCharge`. */
  slotsToFill: 1e6,
  gridPoints: 5000,
  exactDays: 1000,
  curvePoints: 500,
  shownRanges: 50,
  learnerCells: 256,
  learnerRounds: 1e7,

  // Load
  connections: 10_000,
  pipelined: 32,
  streams: 1000,
  streamBufferBytes: 64 * 1024,
  logBufferBytes: 16 * 1024 * 1024,
  // A line of the log. In a longer one, each list is replaced by its length and long text is cut.
  logLineBytes: 32 * 1024,
  tinyBytes: 4096,
  smallBytes: 64 * 1024,
  largeBytes: 24 * 1024 * 1024,
  largeBytesPerKey: 12 * 1024 * 1024,
  smallQueue: 2000,
  largeQueue: 256,
  unreadBytes: 32 * 1024 * 1024,
  storeQueue: 10_000,
  storeWorkPerKey: 32,
  scheduleBytesPerCommit: 4 * 1024 * 1024,
  rangesInline: 24,
  samplesInline: 2000,
  /** A fleet's periods × prices of rent that are solved on the thread that serves requests. */
  usageInline: 400,
  daysInline: 5000,
  solverQueue: 64,
  cacheBytes: 8 * 1024 * 1024,
  eventLoopDelayMs: 2000,
  backtestMegabytes: 512,

  // Time
  requestSeconds: 30,
  streamIdleSeconds: 300,
  solveSeconds: 20,
  /** Branch and bound for the longest battery requests. Past it, the answer has `exact: false`. */
  batterySearchSeconds: 2,
  batchSeconds: 60,
  backtestSeconds: 60,
  largeWaitSeconds: 15,
  lockSeconds: 3,
  querySeconds: 10,
  shutdownSeconds: 25,
} as const;
