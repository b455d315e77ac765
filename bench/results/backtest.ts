/** Runs the backtest command as a user would, and words its verdict for a table. */
import { execFileSync } from 'node:child_process';
import type { BacktestReport, Verdict } from '../../schemas/index.js';
import { MAIN } from '../../test/support/binary.js';

type RuleFigures = BacktestReport['results']['rules'][number] & {
  total: number;
  promise: number;
  meanRatio: number;
};

export function backtest(problem: string, file: Buffer, flags: string) {
  const words = [MAIN, 'backtest', problem, '-', '--json', ...flags.trim().split(/\s+/)];
  const output = execFileSync(process.execPath, words, { input: file, stdio: 'pipe' });
  const { results } = JSON.parse(output.toString()) as BacktestReport;
  const rule = (name: string) => results.rules.find((each) => each.rule === name) as RuleFigures;
  return {
    ...results,
    rule,
    totalOf: (name: string): number => rule(name)?.total ?? NaN,
    against: results.verdict.against,
    saving: savingInPercent(results.verdict, Math.abs(rule(results.verdict.rule).total)),
  };
}

/** Such as "2.6 (−1.0 to 6.9)", in percent of the simple rule's total. */
function savingInPercent({ saving, low, high, shareOfBill }: Verdict, ownTotal: number) {
  if (shareOfBill === null) return `${saving} (${low} to ${high}) in money`;
  // With no saving, the simple rule's total is whento's own.
  const base = saving === 0 ? ownTotal : saving / shareOfBill;
  const [middle, from, to] = [saving, low!, high!].map((each) => percent(each / base));
  return `${middle} (${from} to ${to})`;
}

function percent(share: number) {
  const size = Math.abs(100 * share);
  return (100 * share).toFixed(size >= 10 ? 0 : size >= 0.5 ? 1 : 2).replace('-', '−');
}

export function money(total: number, digits = 0) {
  if (Number.isNaN(total)) return '';
  const format = { minimumFractionDigits: digits, maximumFractionDigits: digits };
  return Math.abs(total).toLocaleString('en', format);
}
