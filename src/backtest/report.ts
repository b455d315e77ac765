/** A backtest in words and a table. */
import { money, percent } from '../answers/wording.js';
import type { Results } from './scores.js';

export function resultRows({ rules }: Results): string[][] {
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

export function resultNotes(
  results: Results & { bestFixedDayTotal?: number | null; leftOut?: number },
  unit: 'windows' | 'rentals',
  confidence: number,
  isGrouped: boolean,
): string[] {
  const { cases, coverage, intervals, boundsBroke, nonPositive, abandoned } = results;
  const { bestSimpleRule, hindsightTotal, bestFixedDayTotal } = results;
  const notes = [
    `Savings are against ${bestSimpleRule}, the best simple rule. Hindsight's total is ${money(hindsightTotal)}` +
      (bestFixedDayTotal
        ? `, and ${money(bestFixedDayTotal)} if it had to keep to one buy day${isGrouped ? ' for each group' : ''}.`
        : '.'),
    coverage === null
      ? `None of the ${cases} ${unit} had an interval. From history, that takes more rows or a lower confidence.`
      : `${intervals} of ${cases} ${unit} had an interval. It held ${percent(coverage)} of the time, against a stated ${percent(confidence)}.`,
  ];
  if (unit === 'windows') {
    notes.push(
      `Prices broke the bounds in ${boundsBroke} (${percent(boundsBroke / cases)}). No promise covers those.`,
    );
  }
  if (results.leftOut) {
    notes.push(
      `${results.leftOut} more were left out, for a missing row or forecast or a change of the clocks.`,
    );
  }
  if (results.capsRaised) {
    notes.push(
      `In ${results.capsRaised} the bounds were too wide for the cap, so the lowest possible one stood in. Fix them with --min-price and --max-price.`,
    );
  }
  if (nonPositive > 0) {
    notes.push(
      `A price was at or below zero in ${nonPositive}. Those have no ratio, and count only in the shortfall.`,
    );
  }
  if (abandoned > 0) {
    notes.push(`${abandoned} were abandoned. Those have no ratio, and count only in money.`);
  }
  return notes;
}
