/** The plan, before any price has come: a ladder, past windows, or the user's own amounts. */
import type { SearchPolicy } from '../../../schemas/index.js';
import { drawChart, type Point } from '../chart.js';
import { formatShare } from '../format.js';
import type { SearchRequest } from './request.js';

const MOST_PATHS_DRAWN = 30;

export function drawPlan(request: SearchRequest, policy?: SearchPolicy): void {
  const paths = request.market.prediction?.paths;
  if (policy) drawLadder(request, policy);
  else if (paths) drawWindows(request, paths);
  else drawAdvice(request);
}

function drawLadder({ plan, market }: SearchRequest, { ladder, ranges }: SearchPolicy): void {
  const { minPrice, maxPrice, side } = market;
  const [worst, best] = side === 'sell' ? [minPrice, maxPrice] : [maxPrice, minPrice];
  const stairs = ladder.flatMap(({ price, fraction }, at): Point[] => [
    [price, ladder[at - 1]?.fraction ?? 0],
    [price, fraction],
  ]);
  const label = 'The plan: the share to have traded once a price is reached';
  drawChart(
    'plan',
    { label, x: [minPrice, maxPrice], y: [0, 1], xName: 'price', formatY: formatShare },
    (chart) => {
      if (plan === 'interval') chart.band('x', ranges[0]!.lower, ranges[0]!.upper!);
      chart.line([[worst, 0], ...stairs, [best, 1]]);
    },
  );
}

function drawWindows({ market, ticks }: SearchRequest, paths: number[][]): void {
  const means = ticks.map((_, at): Point => [
    at + 1,
    paths.reduce((sum, path) => sum + path[at]!, 0) / paths.length,
  ]);
  drawChart(
    'plan',
    {
      label: 'The plan: wait for the prices that past windows promise (their mean is bold)',
      x: [0, ticks.length + 1],
      y: [market.minPrice, market.maxPrice],
      xName: 'tick',
      wholeX: true,
    },
    (chart) => {
      for (const path of paths.slice(-MOST_PATHS_DRAWN)) {
        chart.line(
          path.map((price, at) => [at + 1, price]),
          'faint',
        );
      }
      chart.line(means);
    },
  );
}

function drawAdvice({ ticks }: SearchRequest): void {
  const amounts = ticks.map(({ advice }, at): Point => [at + 1, advice!]);
  const most = Math.max(...amounts.map(([, amount]) => amount));
  drawChart(
    'plan',
    {
      label: 'The plan: the amount that you want at each tick',
      x: [0, ticks.length + 1],
      y: [0, most || 1],
      xName: 'tick',
      wholeX: true,
    },
    (chart) => chart.bars(amounts, ''),
  );
}
