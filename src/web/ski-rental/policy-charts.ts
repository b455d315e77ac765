/** The whole policy: the chance of each day, and how it fares for each true length. */
import type { SkiRentalPolicy } from '../../../schemas/index.js';
import { type Chart, drawChart, type Point } from '../chart.js';
import { formatNumber, formatShare } from '../format.js';
import type { Words } from './words.js';

const TIER_COLOURS = 4;

export function drawPolicy(policy: SkiRentalPolicy, words: Words, hasInterval: boolean): void {
  const { lower, upper } = policy.ranges[0]!;
  const shade = (chart: Chart): void => {
    if (hasInterval) chart.band('x', lower - 0.5, (upper ?? Infinity) + 0.5);
  };
  const lastBuyDay = policy.distribution.reduce((last, { day }) => Math.max(last, day), 0);
  const horizon = policy.curve.at(-1)!.days;
  // Past cases can last far longer than any buy day, which would squeeze the bars into a corner.
  const lastShown = hasInterval || lastBuyDay === 0 ? horizon : 1.25 * lastBuyDay + 2;
  drawDistribution(policy, words, lastShown, shade);
  drawRatios(policy, words, horizon, shade);
}

function drawDistribution(
  { distribution }: SkiRentalPolicy,
  { period }: Words,
  lastDay: number,
  shade: (chart: Chart) => void,
): void {
  const likeliest = distribution.reduce((most, { probability }) => Math.max(most, probability), 0);
  const tiers = [...new Set(distribution.map(({ tier }) => tier))];
  const kindOf = (at: number): string => `tier-${at % TIER_COLOURS}`;
  drawChart(
    'distribution',
    {
      label: `The draw: the chance of acting in each ${period}`,
      x: [0.5, lastDay],
      y: [0, Math.min(1, likeliest * 1.1) || 1],
      xName: period,
      wholeX: true,
      formatY: formatShare,
      legend: tiers.flatMap((name, at) => (name === undefined ? [] : [[kindOf(at), name]])),
    },
    (chart) => {
      shade(chart);
      tiers.forEach((name, at) => {
        const own = distribution.filter(({ tier }) => tier === name);
        chart.bars(
          own.map(({ day, probability }) => [day, probability]),
          kindOf(at),
        );
      });
    },
  );
}

function drawRatios(
  { curve, guarantee: { withoutPrediction } }: SkiRentalPolicy,
  { length }: Words,
  lastDay: number,
  shade: (chart: Chart) => void,
): void {
  const points = curve.flatMap(({ days, ratio }): Point[] => (ratio ? [[days, ratio]] : []));
  const highest = Math.max(withoutPrediction ?? 1, 1.01, ...points.map(([, ratio]) => ratio));
  drawChart(
    'ratios',
    {
      label: `The expected cost over the best in hindsight, by the true ${length}`,
      x: [0.5, lastDay],
      y: [1, 1 + (highest - 1) * 1.15],
      xName: length,
      wholeX: true,
      formatY: (ratio) => `${formatNumber(ratio)}×`,
    },
    (chart) => {
      shade(chart);
      if (withoutPrediction) chart.level(withoutPrediction, 'with no forecast');
      chart.line(points);
    },
  );
}
