/** A fleet backtest of examples/lifts.csv. The other backtests answer in the same shape. */
export const BacktestReport = {
  results: {
    lead: 'Today, by the rule look-back, buy 8 units for 1,825 days, which commits you to 149.37 a day.',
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
    notes: ['A period is 1 day, so a term of 1,825 lasts 1,825 days.'],
    findings: ['Against renting, whento would have saved 37% of the bill (30 to 44%).'],
    cumulative: [
      { cases: 1, time: '2023-06-03T00:00:00.000Z', saving: 228 },
      { cases: 2, time: '2023-07-09T00:00:00.000Z', saving: 228 },
    ],
    today: [{ group: null, rule: 'look-back', buy: 8, pricePerPeriod: 149.37 }],
    rules: [
      { rule: 'always-rent', habit: 'renting', total: 240_450 },
      { rule: 'look-back', habit: 'buying the best count for recent usage', total: 151_054 },
    ],
    hindsightTotal: 134_879,
  },
  file: {
    remarks: [
      'Read 321 durations from "back", oldest first by "out".',
      'The file has 5 rentals still open.',
      'Each rental counts from its start, in periods of 1 day. A started one counts whole.',
    ],
    summary:
      'Read 321 durations from "back", oldest first by "out". The file has 5 rentals still open. Each rental counts from its start, in periods of 1 day. A started one counts whole.',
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

/** The columns of examples/usage.csv. */
export const FileColumns = {
  columns: [
    { name: 'date', kind: 'times', cells: ['2023-01-01', '2023-01-02'] },
    { name: 'servers', kind: 'numbers', cells: ['125', '80'] },
  ],
  sheet: null,
  sheets: [],
};
