/** The card at the top of each view: what to do, why, and the figures behind it. */
import type { Promised } from '../../schemas/index.js';
import { element, find } from './dom.js';
import type { Form } from './form/form.js';
import { reword } from './form/reword.js';
import { formatMoney } from './format.js';

export type Figure = [name: string, value: string, aside?: string];

export interface AnswerCard {
  headline: string;
  summary?: string;
  figures: Figure[];
  /** Says what the figures measure. */
  caption: string;
  warnings: { detail: string }[];
}

export function showAnswer(form: Form, card: AnswerCard): void {
  const figures = card.figures.map(([name, value, aside = '']) =>
    element(
      'div',
      '',
      element('dt', '', name),
      element('dd', 'value', value),
      element('dd', 'aside', aside),
    ),
  );
  find('.promise', form.root.parentElement!).replaceChildren(
    element('h2', '', card.headline),
    element('p', 'summary', card.summary ?? ''),
    element('dl', '', ...figures),
    element('p', 'hint', card.caption),
    ...card.warnings.map(({ detail }) => element('p', 'warning', reword(form, detail))),
  );
}

export type Money = (amount: number, precision?: number) => string;

export function moneyIn(form: Form): Money {
  const currency = form.read<string | undefined>('currency');
  return (amount, precision) => formatMoney(amount, currency, precision);
}

/** A policy's guaranteed shortfalls against hindsight. They are per unit, so `quantity` scales them. */
export function gapFigures(form: Form, { guarantee, shortfall }: Promised, quantity = 1): Figure[] {
  const gap = (name: string, money: number | null, ratio: number | null): Figure => [
    name,
    money === null ? 'no bound' : moneyIn(form)(money * quantity),
    ratio === null ? '' : `ratio ${ratio.toFixed(3)}`,
  ];
  const worst = gap('Worst gap of all', shortfall.worst, guarantee.robustness);
  if (shortfall.expected === shortfall.worst && guarantee.drcr === guarantee.robustness) {
    return [worst];
  }
  return [
    gap('Expected gap, at most', shortfall.expected, guarantee.drcr),
    gap('Worst gap inside the forecast', shortfall.ifRight, guarantee.consistency),
    worst,
  ];
}
