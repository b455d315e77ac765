/** A backtest's report as text. */
import { count, exactly, figure, percent } from '../answers/wording.js';
import { sum } from '../core/numbers.js';
import { quote } from '../table/file-error.js';
import { formatTable } from '../terminal.js';
import type { Advice, Report } from './backtest.js';
import type { Results, RuleFigures } from './compare.js';

const GROUPS_SHOWN = 12;

type Format = (value: number) => string;

const ratio: Format = (value) => value.toFixed(3);
const fourDigits: Format = (value) => String(Number(value.toPrecision(4)));

const COLUMNS: [
  heading: string,
  field: Exclude<keyof RuleFigures, 'rule' | 'habit'>,
  format: Format,
][] = [
  ['Mean ratio', 'meanRatio', ratio],
  ['Promised', 'promise', ratio],
  ['95th pct', 'p95Ratio', ratio],
  ['Worst', 'worstRatio', ratio],
  ['Mean shortfall', 'meanShortfall', fourDigits],
  ['Total', 'total', figure],
  ['Saving', 'saving', figure],
];

/** The columns of the table of what to buy, and whether each has a total. */
const ADVICE_COLUMNS = [
  ['Buy on day', 'buyDay', false],
  ['Buy now', 'buy', true],
  ['Price', 'price', true],
  ['Price a period', 'pricePerPeriod', true],
] as const;

/** What was assumed comes first, so that nobody acts on the verdict without having seen it. */
export function formatReport({ file, results }: Report, showsAll = false): string {
  const { notes, lead, summary, cases, bestSimpleRule, groups, today } = results;
  const paragraphs = [
    [...file.remarks, ...notes],
    lead ? [lead, summary] : [summary],
    [formatRules(results, showsAll)],
    [
      `Scored ${count(cases)} cases. Savings are against ${bestSimpleRule}, the best simple rule, and intervals are 90%.`,
      ...results.findings,
      ...(showsAll ? results.details : []),
    ],
    ...(groups ? [[formatGroups(groups, showsAll)]] : []),
    ...(groups && today ? [[formatAdvice(today)]] : []),
  ];
  return paragraphs.map((lines) => lines.join('\n')).join('\n\n');
}

function formatAdvice(today: Advice[]): string {
  const columns = ADVICE_COLUMNS.filter(([, field]) => field in today[0]!);
  const totals = columns.map(([, field, hasTotal]) =>
    hasTotal ? exactly(sum(today.map((advice) => advice[field] ?? 0))) : '',
  );
  return formatTable([
    ['Group', 'By the rule', ...columns.map(([heading]) => heading)],
    ...today.map((advice) => [
      quote(advice.group!),
      advice.rule,
      ...columns.map(([, field]) => cell(advice[field], exactly)),
    ]),
    ['Total', '', ...totals],
  ]);
}

function formatRules({ rules, verdict, hindsightTotal }: Results, showsAll: boolean): string {
  const own = rules.find(({ rule }) => rule === verdict.rule)!;
  const simple = rules.find(({ rule }) => rule === verdict.against)!;
  const saving = Math.sign(simple.meanShortfall!) * Math.abs(simple.total! - hindsightTotal);
  const hindsight = { rule: 'hindsight', total: hindsightTotal, saving };
  const rows: Partial<RuleFigures>[] = [...(showsAll ? rules : [own, simple]), hindsight];
  const columns = showsAll
    ? COLUMNS.filter(([, field]) => rules.some((figures) => figures[field] !== null))
    : COLUMNS.slice(-2);
  return formatTable([
    ['Rule', ...columns.map(([heading]) => heading)],
    ...rows.map((figures) => [
      figures === own ? `whento (${own.rule})` : figures.rule!,
      ...columns.map(([, field, format]) => cell(figures[field], format)),
    ]),
  ]);
}

function formatGroups(groups: NonNullable<Results['groups']>, showsAll: boolean): string {
  const shown = showsAll ? groups : groups.slice(0, GROUPS_SHOWN);
  const table = formatTable([
    ['Group', 'Verdict', 'Against', 'Saving', 'Low', 'High', 'Share'],
    ...shown.map(({ name, verdict: { outcome, against, saving, low, high, shareOfBill } }) => [
      quote(name),
      outcome,
      against,
      ...[saving, low, high].map((amount) => cell(amount, figure)),
      cell(shareOfBill, percent),
    ]),
  ]);
  return shown.length < groups.length
    ? `${table}\n--all shows all ${groups.length} groups.`
    : table;
}

function cell(value: number | null | undefined, format: Format): string {
  return typeof value === 'number' ? format(value) : '-';
}
