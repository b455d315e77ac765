/** Shows a backtest's report as a printable page. */
import type { BacktestReport } from '../../../schemas/index.js';
import { type Figure, moneyIn, showAnswer } from '../answer.js';
import { chartFigure, drawChart, extent, type Point } from '../chart.js';
import { button, element, figure, find, table } from '../dom.js';
import { type Field, type Form, labelOf } from '../form/form.js';
import { reword } from '../form/reword.js';
import { formatShare } from '../format.js';
import type { Outcome } from './run.js';

type Results = BacktestReport['results'];

const DAY_MS = 86_400_000;
const MAX_GROUPS = 12;
const HEADLINES: Record<string, string> = {
  better: 'whento beats the best simple rule',
  worse: 'The simple rule beats whento',
  unclear: 'This file cannot tell them apart',
};

export function verdictFigures(view: string): HTMLElement[] {
  const body = (): HTMLElement => element('div', 'body');
  return [
    figure(`${view}-today`, 'What to do today', body()),
    chartFigure(`${view}-saving`),
    figure(`${view}-rules`, 'What each rule would have come to', body()),
    figure(
      `${view}-reading`,
      'How the file was read',
      body(),
      button('Print this page', () => print()),
    ),
  ];
}

export function drawVerdict(view: string, form: Form, file: File, outcome: Outcome): void {
  const { results, file: reading } = outcome.report;
  const fill = (id: string, ...parts: HTMLElement[]): void => {
    find(`#${view}-${id} .body`).replaceChildren(...parts);
    find(`#${view}-${id}`).hidden = parts.length === 0;
  };
  const paragraph = (text: string): HTMLElement => element('p', '', reword(form, text));
  showAnswer(form, {
    headline: HEADLINES[results.verdict.outcome]!,
    summary: results.summary,
    figures: savingFigures(form, results),
    caption: 'Every decision used only the rows before it.',
    warnings: [],
  });
  const decision = outcome.decision && `whento's own answer: ${outcome.decision}`;
  const today = [results.lead, decision].filter((text) => text !== undefined);
  fill('today', ...today.map((text) => element('p', '', text)));
  drawSaving(`${view}-saving`, form, results);
  fill('rules', ruleTable(form, results), ...groupTable(form, results));
  const settings = form.fields.filter(({ type, value }) => type !== 'hidden' && value !== '');
  fill(
    'reading',
    paragraph([reading.summary, ...results.notes].join(' ')),
    element('p', 'hint', [`File: ${file.name}`, ...settings.map(describe)].join(' · ')),
  );
}

function savingFigures(form: Form, { verdict }: Results): Figure[] {
  const { saving, low, high, shareOfBill, against } = verdict;
  const money = moneyIn(form);
  const share = shareOfBill === null ? '' : `${formatShare(shareOfBill)} of its total`;
  const interval =
    low === null || high === null ? 'too few cases' : `${money(low)} to ${money(high)}`;
  return [
    [`Saving against ${against}`, money(saving), share],
    ['Its 90% interval', interval],
  ];
}

function drawSaving(id: string, form: Form, { cumulative, verdict }: Results): void {
  const days = cumulative.map(({ time }) => Date.parse(time ?? '') / DAY_MS);
  const isDated = days.at(-1)! - days[0]! >= 3;
  const points = cumulative.map(({ cases, saving }, at): Point => [
    isDated ? days[at]! : cases,
    saving,
  ]);
  const axes = {
    label: `The saving against ${verdict.against} so far, in ${form.read<string>('currency') ?? 'money'}`,
    x: extent(points.map(([x]) => x)),
    y: extent([0, ...points.map(([, y]) => y)]),
    xName: isDated ? 'date' : 'cases so far',
    wholeX: true,
    ...(isDated && {
      formatX: (day: number): string => new Date(day * DAY_MS).toISOString().slice(0, 10),
    }),
  };
  drawChart(id, axes, (chart) => {
    chart.level(0, '');
    chart.line(points);
  });
}

function ruleTable(form: Form, { rules, verdict, hindsightTotal }: Results): HTMLElement {
  const money = moneyIn(form);
  const own = rules.find(({ rule }) => rule === verdict.rule)!;
  const shown = [own, ...rules.filter(({ habit }) => habit)];
  return table(
    ['Rule', 'Total'],
    ...shown.map(({ rule, habit, total }) => [
      habit ? `${rule}: ${habit}` : 'whento',
      money(total!),
    ]),
    ['hindsight: knowing the future', money(hindsightTotal)],
  );
}

function groupTable(form: Form, { groups }: Results): HTMLElement[] {
  if (!groups) return [];
  const money = moneyIn(form);
  const largest = groups.toSorted(
    (a, b) => Math.abs(b.verdict.saving) - Math.abs(a.verdict.saving),
  );
  const rows = largest
    .slice(0, MAX_GROUPS)
    .map(({ name, verdict }) => [
      name || '(blank)',
      verdict.against,
      verdict.outcome,
      money(verdict.saving),
    ]);
  const title =
    groups.length > MAX_GROUPS ? `The largest ${MAX_GROUPS} of ${groups.length} groups` : 'Group';
  return [table([title, 'Against', 'Verdict', 'Saving'], ...rows)];
}

function describe(field: Field): string {
  const showsOptionText =
    field instanceof HTMLSelectElement && field.dataset['holds'] === undefined;
  return `${labelOf(field)}: ${showsOptionText ? field.selectedOptions[0]!.text : field.value}`;
}
