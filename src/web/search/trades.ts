/** Shows the trades as dots on the price chart, as a sentence, and as a table. */
import type { TickAnswer } from '../../../schemas/index.js';
import type { Money } from '../answer.js';
import { type Axes, countAxis, drawChart, extent } from '../chart.js';
import { find, table } from '../dom.js';
import { formatCount, formatNumber } from '../format.js';
import type { SearchRequest } from './request.js';
import type { Run } from './run.js';

export function drawTrades(request: SearchRequest, run: Run, money: Money): void {
  const notable = run.results.filter(({ amount, guarded }) => amount > 0 || guarded);
  drawPrices(request, run, notable);
  find('#session p').textContent = describeOutcome(run, money);
  const rows = notable.map(({ seq, price, amount, filled, guarded }) => [
    ...[seq, price, amount, filled].map((value) => formatNumber(value)),
    guarded ? 'guard' : 'plan',
  ]);
  find('#trades').replaceChildren(table(['Tick', 'Price', 'Amount', 'In all', 'Set by'], ...rows));
}

export function headline(
  { market }: SearchRequest,
  { closed, results }: Run,
  money: Money,
): string {
  const { filled, value } = closed;
  const trades = formatCount(results.filter(({ amount }) => amount > 0).length, 'trade');
  const amount = `${formatNumber(filled)} ${market.labels?.unit ?? ''}`.trim();
  const verb = market.side === 'sell' ? 'Sold' : 'Bought';
  return `${verb} ${amount} in ${trades} for ${money(value)}`;
}

function describeOutcome({ closed }: Run, money: Money): string {
  const { filled, value, bestPrice, realizedRatio, realizedShortfall } = closed;
  const prices = `The average price of a unit was ${money(value / filled, 5)}, and the best was ${money(bestPrice!, 5)}.`;
  if (realizedShortfall === null) return prices;
  const ratio = realizedRatio === null ? '' : `, a ratio of ${realizedRatio.toFixed(3)}`;
  return `${prices} Someone who knew the future would have done ${money(realizedShortfall * filled)} better in all${ratio}.`;
}

function drawPrices(
  { plan, market, order }: SearchRequest,
  { closed, results }: Run,
  notable: TickAnswer[],
): void {
  const prices = results.map(({ price }) => price);
  const isGuarded = notable.some(({ guarded }) => guarded);
  const axes: Axes = {
    label: 'The prices, with a dot for each trade, sized by its amount',
    ...countAxis('tick', prices.length),
    y: extent([market.minPrice, market.maxPrice, ...prices]),
    legend: isGuarded ? { 'as planned': 'trade', 'changed by the guard': 'guarded' } : {},
  };
  drawChart('session', axes, (chart) => {
    if (plan === 'interval') chart.band('y', closed.ranges[0]!.lower, closed.ranges[0]!.upper!);
    chart.line(results.map(({ seq, price }) => [seq, price]));
    for (const { seq, price, amount, guarded } of notable) {
      chart.dot(
        [seq, price],
        2.5 + 11 * Math.sqrt(amount / order.quantity),
        guarded ? 'trade guarded' : 'trade',
        `${formatNumber(amount)} at ${formatNumber(price)}`,
      );
    }
  });
}
