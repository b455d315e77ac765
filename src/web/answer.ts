/** The card that leads each view: what to do, why, and the figures behind it. */
import type { Promised } from '../../schemas/index.js';
import { element, find } from './dom.js';
import type { Form } from './form/form.js';
import { reword } from './form/reword.js';
import { formatMoney } from './format.js';

export type Figure = [name: string, value: string, aside?: string];

export interface Lead {
  headline: string;
  summary?: string;
  figures: Figure[];
  /** Says what the figures measure. */
  caption: string;
  warnings: { detail: string }[];
}

export function showAnswer(form: Form, lead: Lead): void {
  const figures = lead.figures.map(([name, value, aside = '']) =>
    element(
      'div',
      '',
      element('dt', '', name),
      element('dd', 'value', value),
      element('dd', 'aside', aside),
    ),
  );
  find('.promise', form.root.parentElement!).replaceChildren(
    element('h2', '', lead.headline),
    element('p', 'summary', lead.summary ?? ''),
    element('dl', '', ...figures),
    element('p', 'hint', lead.caption),
    ...lead.warnings.map(({ detail }) => element('p', 'warning', reword(form, detail))),
  );
}

export type Money = (amount: number, precision?: number) => string;

export function moneyIn(form: Form): Money {
  const currency = form.read<string | undefined>('currency');
  return (amount, precision) => formatMoney(amount, currency, precision);
}

/** The gaps to hindsight that a policy promises. `quantity` turns a unit's gap into the whole one. */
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
