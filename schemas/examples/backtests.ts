/** A fleet backtest of examples/lifts.csv. The other backtests answer in the same shape. */
export const BacktestReport = {
  results: {
    verdict: {
      rule: 'history',
      against: 'look-back',
      saving: 8601,
      low: 6758,
      high: 10_125,
      shareOfBill: 0.057,
      outcome: 'better',
    },
    summary:
      'Deploy it: whento would have saved 5.7% of the bill (4.5 to 6.7%), against buying the best count for recent usage.',
    notes: ['Against always renting, whento would have saved 40.8% of the bill (34.1 to 47%).'],
    cumulative: [
      { cases: 1, time: '2023-06-03T00:00:00.000Z', saving: 0 },
      { cases: 2, time: '2023-07-09T00:00:00.000Z', saving: 672 },
    ],
    rules: [
      { rule: 'always-rent', habit: 'renting', total: 240_450 },
      { rule: 'look-back', habit: 'buying the best count for recent usage', total: 151_054 },
    ],
    hindsightTotal: 134_879,
  },
  file: {
    summary:
      'Read 321 durations, oldest first by "out". The file has 5 rentals still open. Each rental counts in every period of 1 day from its start until its end.',
  },
  settings: { term: 1825, rentCost: 150, buyCost: 14_000, ownCost: 11, recent: 153, review: 36 },
  request: {
    term: 1825,
    rentCost: 150,
    buyCost: 14_000,
    ownCost: 11,
    rentRates: [
      { days: 7, cost: 450 },
      { days: 28, cost: 1200 },
    ],
    usage: [1, 3, 4, 3],
  },
};

/** The columns of examples/fleet-bill.csv. */
export const FileColumns = {
  columns: [
    { name: 'ChargePeriodStart', kind: 'times', cells: ['2025-01-01', '2025-01-01'] },
    { name: 'ChargeCategory', kind: 'labels', cells: ['Usage', 'Usage'] },
    { name: 'ServiceName', kind: 'labels', cells: ['Virtual machines', 'Containers'] },
    { name: 'ListCost', kind: 'numbers', cells: ['331.64', '104.98'] },
  ],
  sheet: null,
  sheets: [],
};
