/** The fixed limits of the service. Those that an operator can change are settings, in config.ts. */

/** The limits that callers meet. docs/limits.md explains each, and a test keeps the two alike. */
export const statedLimits = {
  bodyBytes: 8 * 1024 * 1024,
  lineBytes: 4096,
  idLength: 128,
  seedLength: 256,
  labelLength: 40,
  pageSize: 1000,
  magnitude: 1e100,
  priceSpread: 1e6,
  lots: 1e12,
  bands: 100,
  samples: 100_000,
  historyRows: 100_000,
  contextLength: 16,
  decisionsPerBatch: 1000,
  ticksPerBatch: 10_000,
  outcomesPerBatch: 10_000,
  learnerRounds: 1e7,

  usagePeriods: 100_000,
  growth: 20,
  layerWork: 2e8,
  offers: 4,
  expiries: 200,
  changes: 50,
  calendarDates: 2000,
  batterySlots: 2000,
  batteryDevices: 200,
  deviceSlots: 60_000,
  shortestSlotHours: 0.0001,
  longestSlotHours: 8784,
  batteryHistory: 110_000,
  slotsPerDay: 1440,
  slotsToFill: 1e6,
  breakEven: 100_000,
  days: 1e9,
  priceListItems: 8,
  rateDays: 10_000,
  priceListDays: 20_000,
  sessionTicks: 10_000,
  pathPrices: 500_000,
  scheduleCells: 100_000,
  scheduleWork: 2e8,
  ladderSteps: 1000,
  gridPoints: 5000,

  fileBytes: 500_000_000,
  unpackedBytes: 64 * 1024 * 1024,
  backtestMegabytes: 640,
  backtestSeconds: 60,
  batchSeconds: 60,
} as const;

/** No sensible request reaches these, or reaching them only changes how it is served. */
export const limits = {
  ...statedLimits,

  // The depth of a JSON body, and the number of its objects and lists.
  nesting: 16,
  bodyItems: 700_000,

  // An answer's `curve`, `ranges` and counts of a fleet are thinned to these lengths.
  curvePoints: 500,
  shownRanges: 50,
  fleetCounts: 100,
  /** HiGHS takes this many buy days one by one, and more in blocks. */
  exactDays: 1000,
  /** Past this many cells, a learner uses the nearest or evicts the least recently used. */
  learnerCells: 256,

  // Larger problems than these go to a worker. A fleet counts its periods × its prices of rent.
  rangesInline: 24,
  samplesInline: 2000,
  usageInline: 400,
  /** For each of two caches: policies, and the terms of sessions. */
  cacheBytes: 8 * 1024 * 1024,
  /** The past rentals that learners keep in memory for decisions, and again for outcomes. */
  cachedRentals: 200_000,

  connections: 10_000,
  /** A connection that has more unanswered requests than this is cut. */
  pipelined: 1000,
  /** A connection is cut once it has been silent for this much longer than a stream may be. */
  silenceSeconds: 300,
  /** A stream is not read while this much of it is waiting for answers. */
  streamBufferBytes: 64 * 1024,
  /** Past this much log that its reader has not taken, lines are dropped and counted. */
  logBufferBytes: 16 * 1024 * 1024,
  /** In a longer line of the log, each list is replaced by its length and long text is cut. */
  logLineBytes: 32 * 1024,

  /** A request whose body or answer is longer than this is a large one. */
  largeBytes: 64 * 1024,
  // How many large requests of a key may be under way, how many more may wait, and for how long.
  largeRequests: 2,
  largeQueue: 256,
  largeWaitSeconds: 15,
  // How many uploaded files may be read at once, and how many more of a key's may wait.
  backtestProcesses: 2,
  backtestQueue: 16,
  /** How far the process may fall behind before it sheds requests. */
  eventLoopDelayMs: 2000,

  /** The requests that may wait to change one session. */
  storeQueue: 1000,
  // The wait for a lock or a connection, and the length of a PostgreSQL statement.
  lockSeconds: 3,
  querySeconds: 10,
  /** The time to finish work after a drain, before connections are cut. */
  shutdownSeconds: 25,
} as const;
