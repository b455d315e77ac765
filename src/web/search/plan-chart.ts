/** The plan, before any price has come: a ladder, past windows, or the user's own amounts. */
import type { SearchPolicy } from '../../../schemas/index.js';
import { type Axes, countAxis, drawChart, extent, numbered, type Point } from '../chart.js';
import { formatShare } from '../format.js';
import type { SearchRequest } from './request.js';

const MAX_PATHS_DRAWN = 30;

export function drawPlan(request: SearchRequest, policy?: SearchPolicy): void {
  const paths = request.market.prediction?.paths;
  if (policy) drawLadder(request, policy);
  else if (paths) drawWindows(request, paths);
  else drawAdvice(request);
}

function drawLadder({ plan, market }: SearchRequest, { ladder, ranges }: SearchPolicy): void {
  const { minPrice, maxPrice, side } = market;
  const worst = side === 'sell' ? minPrice : maxPrice;
  const best = side === 'sell' ? maxPrice : minPrice;
  const stairs = ladder.flatMap(({ price, fraction }, at): Point[] => [
    [price, ladder[at - 1]?.fraction ?? 0],
    [price, fraction],
  ]);
  const label = 'The plan: the share to have traded once a price is reached';
  const axes: Axes = {
    label,
    x: [minPrice, maxPrice],
    y: [0, 1],
    xName: 'price',
    formatY: formatShare,
  };
  drawChart('plan', axes, (chart) => {
    if (plan === 'interval') chart.band('x', ranges[0]!.lower, ranges[0]!.upper!);
    chart.line([[worst, 0], ...stairs, [best, 1]]);
  });
}

function drawWindows({ market, ticks }: SearchRequest, paths: number[][]): void {
  const means = ticks.map(
    (_, at) => paths.reduce((sum, path) => sum + path[at]!, 0) / paths.length,
  );
  const axes: Axes = {
    label: 'The plan: wait for the prices that past windows promise (their mean is bold)',
    ...countAxis('tick', ticks.length),
    y: [market.minPrice, market.maxPrice],
  };
  drawChart('plan', axes, (chart) => {
    for (const path of paths.slice(-MAX_PATHS_DRAWN)) chart.line(numbered(path), 'faint');
    chart.line(numbered(means));
  });
}

function drawAdvice({ ticks }: SearchRequest): void {
  const amounts = ticks.map(({ advice }) => advice!);
  const label = 'The plan: the amount that you want at each tick';
  const axes = { label, ...countAxis('tick', ticks.length), y: extent([0, ...amounts]) };
  drawChart('plan', axes, (chart) => chart.bars(numbered(amounts), ''));
}
