/** Plays prices through a real session, and marks its trades on the chart. */
import { call, type Promised } from './api.js';
import { drawChart } from './chart.js';
import { find, formatNumber } from './dom.js';
import { parsePrices } from './prices.js';
import type { View } from './view.js';

interface Session extends Promised {
  id: string;
  side: string;
  quantity: number;
  value: number;
  bestPrice: number;
  realizedRatio: number | null;
}

interface TickAnswer {
  seq: number;
  price: number;
  amount: number;
}

const FRAMES = 40;
const FRAME_MS = matchMedia('(prefers-reduced-motion: reduce)').matches ? 0 : 50;

export class Player {
  /** Rises when the form changes or play starts again, which stops the play before. */
  private turn = 0;
  private hasPlayed = false;

  constructor(private readonly view: View) {}

  stop(): void {
    this.turn++;
    this.hasPlayed = false;
  }

  /** Shows the prices without trades, unless they have been played since the form last changed. */
  preview(policy: Promised): void {
    if (this.hasPlayed) return;
    const prices = parsePrices(this.view.text('prices'));
    draw(policy, prices, prices.length, [], 1);
    find('#outcome').textContent = 'Press “Play prices” to send these through a live session.';
  }

  async play(request: object): Promise<void> {
    const turn = ++this.turn;
    this.hasPlayed = true;
    try {
      const prices = parsePrices(this.view.text('prices'));
      const session = await call<Session>('POST', 'search/sessions', request);
      const path = `search/sessions/${session.id}`;
      this.view.showError(undefined);
      this.view.showRequests(
        ['search/sessions', { id: 'demo', ...request }],
        ['search/sessions/demo', { price: prices[0], seq: 1 }],
      );
      // The session is only a demonstration, so it is not left in the database.
      await this.feed(path, session, prices, turn).finally(() => call('DELETE', path));
    } catch (error) {
      if (turn === this.turn) this.view.showError(error as Error);
    }
  }

  private async feed(
    path: string,
    session: Session,
    prices: number[],
    turn: number,
  ): Promise<void> {
    const ticks = prices.map((price, at) => ({
      price,
      seq: at + 1,
      final: at === prices.length - 1,
    }));
    const trades: TickAnswer[] = [];
    const perFrame = Math.ceil(ticks.length / FRAMES);
    find('#outcome').textContent = 'Playing…';
    for (let sent = 0; sent < ticks.length; sent += perFrame) {
      const batch = { ticks: ticks.slice(sent, sent + perFrame) };
      const { results } = await call<{ results: TickAnswer[] }>('POST', `${path}/ticks`, batch);
      if (turn !== this.turn) return;
      trades.push(...results.filter(({ amount }) => amount > 0));
      draw(session, prices, sent + perFrame, trades, session.quantity);
      await new Promise((resolve) => setTimeout(resolve, FRAME_MS));
    }
    const closed = await call<Session>('GET', path);
    if (turn === this.turn) find('#outcome').textContent = summary(closed, trades.length);
  }
}

function summary(
  { side, quantity, value, bestPrice, realizedRatio, warnings }: Session,
  trades: number,
): string {
  const ratio = realizedRatio === null ? '' : `, a ratio of ${realizedRatio.toFixed(3)}`;
  return [
    `${side === 'sell' ? 'Sold' : 'Bought'} ${formatNumber(quantity)} in ${trades} ${trades === 1 ? 'trade' : 'trades'} at an average of ${formatNumber(value / quantity, 4)}.`,
    `The best price was ${formatNumber(bestPrice)}${ratio}.`,
    ...warnings.map(({ detail }) => detail),
  ].join(' ');
}

function draw(
  { ranges }: Promised,
  prices: number[],
  shown: number,
  trades: TickAnswer[],
  quantity: number,
): void {
  const [interval, everything] = [ranges[0]!, ranges.at(-1)!];
  const y: [number, number] = [
    Math.min(everything.lower, ...prices),
    Math.max(everything.upper!, ...prices),
  ];
  const label = `${prices.length} prices and ${trades.length} trades`;
  drawChart(
    find('#session'),
    { label, x: [0, prices.length + 1], y, xName: 'tick', wholeX: true },
    (chart) => {
      chart.band('y', interval.lower, interval.upper!);
      chart.line(prices.slice(0, shown).map((price, at) => [at + 1, price]));
      for (const { seq, price, amount } of trades) {
        chart.dot(
          [seq, price],
          2.5 + 11 * Math.sqrt(amount / quantity),
          `${formatNumber(amount)} at ${formatNumber(price)}`,
        );
      }
    },
  );
}
