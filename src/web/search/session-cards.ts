/** Shows a session: where it stands, its prices and trades, and its plan. */
import type * as api from '../../../schemas/index.js';
import { capitalise, count, counted, percent, Words } from '../../answers/wording.js';
import { sortedUnique } from '../../core/numbers.js';
import { quoteForShell } from '../../input/quoting.js';
import { curl, post, shellUrl } from '../api.js';
import type { Child } from '../dom.js';
import { answerCard, card, type Figure, requestCard, table } from '../parts/cards.js';
import { chart, type Series } from '../parts/chart.js';
import { gapFigures } from '../parts/figures.js';

export interface SentTick extends Pick<api.TickAnswer, 'amount' | 'guarded' | 'warnings'> {
  tick: api.Tick & { seq: number };
}

export function statusCard(session: api.Session, ticks: SentTick[]): HTMLElement {
  const { side = 'sell', filled, value, quantity, remaining, realizedShortfall } = session;
  const words = new Words(session.labels);
  const figures: Figure[] = [
    [
      side === 'sell' ? 'Sold' : 'Bought',
      words.units(filled),
      filled > 0 ? `at ${words.price(value / filled)} on average` : '',
    ],
    realizedShortfall === null
      ? [
          'Left',
          words.units(remaining),
          session.ticks
            ? `after ${count(session.lastSeq)} of ${counted(session.ticks, 'price')}`
            : '',
        ]
      : ['Gap to hindsight', words.money(realizedShortfall * quantity)],
  ];
  const gaps = session.guaranteeHolds
    ? gapFigures(words, session, session.maxShortfall, quantity)
    : [];
  const warnings = [...session.warnings, ...(ticks.at(-1)?.warnings ?? [])];
  return answerCard({
    headline: headline(session, ticks.at(-1), words),
    warnings: [...new Map(warnings.map((warning) => [warning.code, warning])).values()],
    summary: session.explanation!.summary,
    figures: [...figures, ...gaps.slice(-1)],
    caption: 'The gap is how much worse the whole quantity does than with hindsight.',
  });
}

function headline(session: api.Session, last: SentTick | undefined, words: Words): string {
  const { side = 'sell', status, filled, value } = session;
  if (status === 'closed') {
    const total =
      value < 0
        ? `and ${side === 'sell' ? 'paid' : 'were paid'} ${words.money(-value)}`
        : `for ${words.money(value)}`;
    return `Finished: you ${side === 'sell' ? 'sold' : 'bought'} ${words.units(filled)} ${total}`;
  }
  if (!last) return 'Open, and waiting for the first price';
  if (last.amount === 0 && session.remaining === 0) return `Nothing is left to ${side}`;
  const action = last.amount > 0 ? `${capitalise(side)} ${words.units(last.amount)}` : 'Wait';
  return `${action} at ${words.price(last.tick.price)}`;
}

export function historyCards(session: api.Session, ticks: SentTick[]): Child[] {
  if (ticks.length === 0) return [];
  const words = new Words(session.labels);
  const prices = (isShown: (each: SentTick) => unknown): (number | null)[] =>
    ticks.map((each) => (isShown(each) ? each.tick.price : null));
  const series: Series[] = [
    { label: 'Price', values: prices(() => true), colour: 'blue' },
    {
      label: 'Traded',
      values: prices(({ amount }) => amount > 0),
      colour: 'orange',
      shape: 'dots',
    },
  ];
  if (ticks.some(({ guarded }) => guarded)) {
    const values = prices(({ guarded }) => guarded);
    series.push({ label: 'Changed by the guard', values, colour: 'purple', shape: 'dots' });
  }
  const x = { label: 'Tick', values: ticks.map(({ tick }) => tick.seq), scale: 'whole' } as const;
  const trades = ticks
    .filter(({ amount }) => amount > 0)
    .map(({ tick: { seq, price }, amount, guarded }) => [
      `${count(seq)}${guarded ? ', by the guard' : ''}`,
      words.price(price),
      words.units(amount),
      words.money(amount * price),
    ]);
  return [
    card('The prices and the trades', chart({ x, series, format: (price) => words.price(price) })),
    trades.length > 0 &&
      card(
        'Every trade, newest first',
        table(['Tick', 'Price', 'Amount', 'Value'], trades.toReversed()),
      ),
  ];
}

/** The ladder of a session that follows one freely. Other plans depend on more than the price. */
export async function ladderCard(terms: api.SessionRequest): Promise<Child> {
  const { minPrice, maxPrice, side, prediction, objective, maxRobustness, maxShortfall } = terms;
  if (prediction?.paths || terms.advised || terms.maxPerTick || terms.sized || terms.learnerId) {
    return undefined;
  }
  const market = { minPrice, maxPrice, side, prediction, objective, maxRobustness, maxShortfall };
  const { ladder } = await post<api.SearchPolicy>('search/policy', market);
  const words = new Words(terms.labels);
  const isBuying = side === 'buy';
  const prices = sortedUnique([minPrice, maxPrice, ...ladder.map(({ price }) => price)]);
  const shareAt = (price: number): number =>
    ladder.findLast((rung) => (isBuying ? price <= rung.price : price >= rung.price))?.fraction ??
    0;
  return card(
    'The plan: the share to have traded once a price is reached',
    chart({
      x: { label: 'Price', values: prices, format: (price) => words.price(price) },
      series: [
        {
          label: 'Share',
          values: prices.map(shareAt),
          colour: 'blue',
          shape: isBuying ? 'stepsBefore' : 'steps',
        },
      ],
      format: percent,
      fromZero: true,
    }),
  );
}

/** The service chooses a new id on every run, so a second run never replays the first. */
export function replayCard(terms: api.SessionRequest, ticks: SentTick[]): HTMLElement {
  const create = curl(
    `${shellUrl('search/sessions')} -f -o /dev/null -w '%header{location}'`,
    terms,
  );
  const target = `${quoteForShell(location.origin)}"$session"/ticks`;
  const replay = curl(target, { ticks: ticks.map(({ tick }) => tick) });
  return requestCard('The same in a session of its own', `session=$(${create}\n)\n${replay}`);
}
