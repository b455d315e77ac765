/** A backtest in words and a table. */
import { money } from '../answers/wording.js';
import { fileNote, type FileReport } from '../table/report.js';
import { formatTable } from '../terminal.js';
import type { Results } from './compare.js';

export function formatReport(file: FileReport, results: Results, notes: string[]): string {
  return [fileNote(file), '', formatTable(resultRows(results)), '', ...notes].join('\n');
}

/** The start of a sentence, which a backtest may add to. */
export function savingsNote({ bestSimpleRule, hindsightTotal }: Results): string {
  return `Savings are against ${bestSimpleRule}, the best simple rule. Hindsight's total is ${money(hindsightTotal)}`;
}

function resultRows({ rules }: Results): string[][] {
  const ratio = (value: number | null): string => value?.toFixed(3) ?? '-';
  return [
    ['Rule', 'Mean ratio', 'Promised', '95th pct', 'Worst', 'Mean shortfall', 'Total', 'Saving'],
    ...rules.map(
      ({ rule, meanRatio, promise, p95Ratio, worstRatio, meanShortfall, total, saving }) => [
        rule,
        ...[meanRatio, promise, p95Ratio, worstRatio].map(ratio),
        meanShortfall === null ? '-' : String(Number(meanShortfall.toPrecision(4))),
        ...[total, saving].map((amount) => (amount === null ? '-' : money(amount))),
      ],
    ),
  ];
}
