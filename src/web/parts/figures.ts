/**
 * Figures are written by the code that writes the service's sentences, and rounded the same way.
 * A word such as "loss" carries the sign, and the amount beside it has none.
 */
import type { BacktestReport, Promised } from '../../../schemas/index.js';
import { exactly, type Words } from '../../answers/wording.js';
import { card, type Figure } from './cards.js';
import { chart } from './chart.js';

type Results = BacktestReport['results'];

/** The guaranteed gaps to hindsight. They and their cap are for one unit of `quantity`. */
export function gapFigures(
  words: Words,
  { guarantee, shortfall }: Promised,
  cap = Infinity,
  quantity = 1,
): Figure[] {
  const gap = (name: string, money: number | null, ratio: number | null): Figure => [
    name,
    money === null ? 'no bound' : words.atMost(money * quantity, cap * quantity),
    ratio === null ? '' : `a ratio of ${formatRatio(ratio)}`,
  ];
  const worst = gap('Worst gap', shortfall.worst, guarantee.robustness);
  if (shortfall.expected === shortfall.worst && guarantee.drcr === guarantee.robustness) {
    return [worst];
  }
  return [
    gap('Expected gap, at most', shortfall.expected, guarantee.drcr),
    gap('Worst gap inside the forecast', shortfall.ifRight, guarantee.consistency),
    worst,
  ];
}

export function formatRatio(ratio: number): string {
  return exactly(Number(ratio.toFixed(3)));
}

export function savingOrLoss(words: Words, saving: number): string {
  return saving < 0 ? `a loss of ${words.money(-saving)}` : `a saving of ${words.money(saving)}`;
}

export function verdictFigures(words: Words, verdict: Results['verdict']): Figure[] {
  const { saving, low, high, against } = verdict;
  const figure: Figure = [
    `${saving < 0 ? 'Loss' : 'Saving'} against ${against}`,
    words.money(Math.abs(saving)),
  ];
  if (low === null || high === null) return [figure];
  const sizes = [Math.abs(low), Math.abs(high)].sort((a, b) => a - b);
  const interval =
    low < 0 && high > 0
      ? `${savingOrLoss(words, low)} to ${savingOrLoss(words, high)}`
      : sizes.map((size) => words.money(size)).join(' to ');
  return [figure, ['Its 90% interval', interval]];
}

export function savingCard(words: Words, cumulative: Results['cumulative']): HTMLElement {
  const seconds = cumulative.map(({ time }) => Date.parse(time ?? '') / 1000);
  const [first, last] = [seconds[0]!, seconds.at(-1)!];
  const isDated = last > first;
  const values = cumulative.map(({ saving }) => saving);
  return card(
    `The saving over time${isDated ? `, from ${formatDate(first)} to ${formatDate(last)}` : ''}`,
    chart({
      x: isDated
        ? { label: 'Date', values: seconds, scale: 'time', format: formatDate }
        : { label: 'Cases', values: cumulative.map(({ cases }) => cases), scale: 'whole' },
      series: [{ label: 'Saving so far', values, colour: 'blue' }],
      format: (amount) => words.money(amount),
      fromZero: true,
    }),
  );
}

function formatDate(seconds: number): string {
  return new Date(1000 * seconds).toLocaleDateString('en-GB', {
    dateStyle: 'medium',
    timeZone: 'UTC',
  });
}

export function formatTime(time: string): string {
  return new Date(time).toLocaleString('en-GB', { dateStyle: 'medium', timeStyle: 'short' });
}
