/** The card that leads each view: what to do, why, and what is promised. */
import type { Promised } from '../../schemas/index.js';
import { element, find } from './dom.js';
import type { Form } from './form/form.js';
import { reword } from './form/reword.js';
import { formatMoney } from './format.js';

export interface Lead {
  headline: string;
  /** Says what the figures measure. */
  caption: string;
  /** Translates the explanation, where the job is not a rental. */
  glossary?: string;
  /** Turns a shortfall for each unit into one for the whole quantity. */
  quantity?: number;
}

export function showAnswer(
  form: Form,
  lead: Lead,
  promised: Promised & { explanation?: { summary: string } },
): void {
  const { headline, caption, glossary = '', quantity = 1 } = lead;
  const { guarantee, shortfall, warnings, explanation } = promised;
  const figure = (name: string, money: number | null, ratio: number | null): HTMLElement =>
    element(
      'div',
      '',
      element('dt', '', name),
      element('dd', 'money', money === null ? 'no bound' : formatMoney(money * quantity)),
      element('dd', 'ratio', ratio === null ? '' : `ratio ${ratio.toFixed(3)}`),
    );
  const figures = [
    figure('Expected gap, at most', shortfall.expected, guarantee.drcr),
    figure('Worst gap inside the forecast', shortfall.ifRight, guarantee.consistency),
    figure('Worst gap of all', shortfall.worst, guarantee.robustness),
  ];
  const isWorstCaseOnly =
    shortfall.expected === shortfall.worst && guarantee.drcr === guarantee.robustness;
  const { withoutPrediction } = guarantee;
  const baseline = withoutPrediction
    ? ` With no forecast, the best ratio on offer is ${withoutPrediction.toFixed(3)}.`
    : '';
  find('.promise', form.root.parentElement!).replaceChildren(
    element('h2', '', headline),
    element('p', 'summary', explanation!.summary),
    element('p', 'hint', glossary),
    element('dl', '', ...(isWorstCaseOnly ? figures.slice(-1) : figures)),
    element('p', 'hint', caption + baseline),
    ...warnings.map(({ detail }) => element('p', 'warning', reword(form, detail))),
  );
}
