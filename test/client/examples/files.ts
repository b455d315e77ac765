/** A sample file and a query for each operation that takes a file. */
export const files = [
  {
    operationId: 'backtestFleet',
    file: 'examples/lifts.csv',
    query:
      'start=out&end=back&term=1825&buyCost=14000&ownCost=11&rentCost=150&rentRates=7:450,28:1200',
  },
  {
    operationId: 'backtestBattery',
    file: 'examples/real-time.csv',
    query: 'column=real_time&forecast=day_ahead&capacity=4&maxCharge=1&maxDischarge=1&wearCost=10',
  },
  {
    operationId: 'backtestSkiRental',
    file: 'examples/rentals.csv',
    query: 'column=days&buyCost=1400&ownCost=10&rentCost=150&rentRates=7:450,28:1200',
  },
  {
    operationId: 'backtestSearch',
    file: 'examples/power.csv',
    query: 'column=price&side=buy&ticks=12&startsAt=19:00&quantity=40&maxPerTick=11',
  },
  { operationId: 'listColumns', file: 'examples/usage.csv' },
];
