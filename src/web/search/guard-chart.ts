/** What the guard did: the share traded by each tick, beside what the plan would have done alone. */
import type { Money } from '../answer.js';
import { type Axes, countAxis, drawChart, type Point } from '../chart.js';
import { find } from '../dom.js';
import { formatCount, formatShare } from '../format.js';
import type { SearchRequest } from './request.js';
import type { Answer } from './run.js';

export function drawGuard(request: SearchRequest, answer: Answer, money: Money): void {
  const stairs = (totals: number[]): Point[] =>
    totals.flatMap((total, at): Point[] => [
      [at + 1, (totals[at - 1] ?? 0) / request.order.quantity],
      [at + 1, total / request.order.quantity],
    ]);
  const unguarded = unguardedTotals(request, answer);
  const axes: Axes = {
    label: 'The guard: the share traded by each tick',
    ...countAxis('tick', request.ticks.length),
    y: [0, 1],
    formatY: formatShare,
    legend: unguarded && { 'with the guard': '', 'the plan alone': 'alone' },
  };
  drawChart('guard', axes, (chart) => {
    if (unguarded) chart.line(stairs(unguarded), 'alone');
    chart.line(stairs(answer.results.map(({ filled }) => filled)));
  });
  find('#guard p').textContent = describeGuard(request, answer, money);
}

function unguardedTotals(
  { order, ticks }: SearchRequest,
  { unguarded }: Answer,
): number[] | undefined {
  if (!order.advised) return unguarded?.results.map(({ filled }) => filled);
  let total = 0;
  return ticks.map(({ advice }) => (total += advice!));
}

function describeGuard(
  { isGuarded }: SearchRequest,
  { policy, results, unguarded }: Answer,
  money: Money,
): string {
  if (policy) return 'A ladder needs no guard, as it is solved to keep its worst case.';
  if (!isGuarded) return 'There is no cap, so there is no guard.';
  const changed = results.filter(({ guarded }) => guarded).length;
  if (changed === 0) return 'The plan kept within the cap, so the guard changed nothing.';
  const note = `The guard changed ${formatCount(changed, 'tick')} to keep the cap.`;
  if (!unguarded) return note;
  const { value, filled } = unguarded.closed;
  return `${note} Alone, the plan would have averaged ${money(value / filled, 5)} on these prices, with no cap on its worst case.`;
}
