/** The files that the reference sends, from the samples of the manual. */
const sent: [operationId: string, summary: string, file: string, query?: string][] = [
  [
    'backtestFleet',
    'Lifts',
    'lifts.csv',
    'start=out&end=back&term=1825&buyCost=14000&ownCost=11&rentCost=150&rentRates=7:450,28:1200',
  ],
  [
    'backtestBattery',
    'A battery',
    'real-time.csv',
    'column=real_time&forecast=day_ahead&capacity=4&maxCharge=1&maxDischarge=1&wearCost=10',
  ],
  [
    'backtestSkiRental',
    'Rentals',
    'rentals.csv',
    'column=days&buyCost=1400&ownCost=10&rentCost=150&rentRates=7:450,28:1200',
  ],
  [
    'backtestSearch',
    'Buying overnight',
    'power.csv',
    'column=price&side=buy&ticks=12&startsAt=19:00&quantity=40&maxPerTick=11',
  ],
  ['listColumns', 'A bill', 'fleet-bill.csv'],
];

export const files = sent.map(([operationId, summary, file, query]) => ({
  operationId,
  name: 'sample',
  summary,
  file: `examples/${file}`,
  query,
}));
