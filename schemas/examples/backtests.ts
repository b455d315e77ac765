/** A fleet backtest of examples/lifts.csv. The other backtests answer in the same shape. */
export const BacktestReport = {
  results: {
    lead: 'Today, by the rule look-back, buy 8 units for 1,825 periods, which commits you to 149.37 a period.',
    verdict: {
      rule: 'history',
      against: 'look-back',
      saving: 228,
      low: -437,
      high: 1145,
      shareOfBill: 0.0015,
      outcome: 'unclear',
    },
    summary:
      'Keep buying the best count for recent usage: this file cannot tell the two apart. On it, whento would have saved 0.15% of the bill (-0.29 to 0.76%).',
    notes: ['Against always renting, whento would have saved 37.3% of the bill (30.1 to 44.3%).'],
    cumulative: [
      { cases: 1, time: '2023-06-03T00:00:00.000Z', saving: 228 },
      { cases: 2, time: '2023-07-09T00:00:00.000Z', saving: 228 },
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
  settings: { term: 1825, rentCost: 150, buyCost: 14_000, ownCost: 11, review: 36 },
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
