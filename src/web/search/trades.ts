/** The trades: on the prices, in a sentence, and as a table. */
import type { TickAnswer } from '../../../schemas/index.js';
import { drawChart, type Extent, showLegend } from '../chart.js';
import { element, find } from '../dom.js';
import { formatCount, formatMoney, formatNumber } from '../format.js';
import type { SearchRequest } from './request.js';
import type { Run } from './run.js';

export function drawTrades(request: SearchRequest, run: Run): void {
  const notable = run.results.filter(({ amount, guarded }) => amount > 0 || guarded);
  drawPrices(request, run, notable);
  find('#outcome').textContent = outcomeOf(run);
  find('#trades tbody').replaceChildren(...notable.map(rowOf));
}

export function headlineOf({ market }: SearchRequest, { closed, results }: Run): string {
  const { filled, value } = closed;
  const trades = formatCount(results.filter(({ amount }) => amount > 0).length, 'trade');
  const verb = market.side === 'sell' ? 'Sold' : 'Bought';
  return `${verb} ${formatNumber(filled)} in ${trades} for ${formatMoney(value)}`;
}

function outcomeOf({ closed }: Run): string {
  const { filled, value, bestPrice, realizedRatio, realizedShortfall } = closed;
  const prices = `The average price was ${formatNumber(value / filled, 5)}, and the best was ${formatNumber(bestPrice!)}.`;
  if (realizedShortfall === null) return prices;
  const ratio = realizedRatio === null ? '' : `, a ratio of ${realizedRatio.toFixed(3)}`;
  return `${prices} Someone who knew the future would have done ${formatMoney(realizedShortfall * filled)} better${ratio}.`;
}

function drawPrices(
  { plan, market, order }: SearchRequest,
  { closed, results }: Run,
  notable: TickAnswer[],
): void {
  const box = find('#session');
  const prices = results.map(({ price }) => price);
  const y: Extent = [Math.min(market.minPrice, ...prices), Math.max(market.maxPrice, ...prices)];
  const label = `${formatCount(prices.length, 'price')}, with the trades on them`;
  drawChart(box, { label, x: [0, prices.length + 1], y, xName: 'tick', wholeX: true }, (chart) => {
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
  showLegend(
    box,
    notable.some(({ guarded }) => guarded)
      ? [
          ['trade', 'as planned'],
          ['guarded', 'changed by the guard'],
        ]
      : [],
  );
}

function rowOf({ seq, price, amount, filled, guarded }: TickAnswer): HTMLElement {
  const cells = [seq, price, amount, filled].map((value) => formatNumber(value));
  return element(
    'tr',
    '',
    ...[...cells, guarded ? 'guard' : 'plan'].map((text) => element('td', '', text)),
  );
}
