/** The whole policy: the chance of each day, and how it fares for each true length. */
import type { SkiRentalPolicy } from '../../../schemas/index.js';
import { type Axes, drawChart, type Extent, type Point } from '../chart.js';
import { formatNumber, formatShare } from '../format.js';
import type { Words } from './words.js';

const TIER_COLOURS = 4;

export function drawPolicy(policy: SkiRentalPolicy, words: Words, hasInterval: boolean): void {
  const { lower, upper } = policy.ranges[0]!;
  const band: Extent | undefined = hasInterval
    ? [lower - 0.5, (upper ?? Infinity) + 0.5]
    : undefined;
  drawDistribution(policy, words, band);
  drawRatios(policy, words, band);
}

function drawDistribution(policy: SkiRentalPolicy, { period }: Words, band?: Extent): void {
  const { distribution, curve } = policy;
  const lastBuyDay = distribution.at(-1)?.day ?? 0;
  const likeliest = distribution.reduce((most, { probability }) => Math.max(most, probability), 0);
  const tiers = [...new Set(distribution.map(({ tier }) => tier))];
  const kindOf = (at: number): string => `tier-${at % TIER_COLOURS}`;
  const axes: Axes = {
    label: `The draw: the chance of acting in each ${period}`,
    // Past cases can last far longer than any buy day, which would squeeze the bars into a corner.
    x: [0.5, band || lastBuyDay === 0 ? curve.at(-1)!.days : 1.25 * lastBuyDay + 2],
    y: [0, Math.min(1, likeliest * 1.1) || 1],
    xName: period,
    wholeX: true,
    formatY: formatShare,

    legend: Object.fromEntries(tiers.flatMap((name, at) => (name ? [[name, kindOf(at)]] : []))),
  };
  drawChart('distribution', axes, (chart) => {
    if (band) chart.band('x', ...band);
    tiers.forEach((name, at) => {
      const own = distribution.filter(({ tier }) => tier === name);
      const chances = own.map(({ day, probability }): Point => [day, probability]);
      chart.bars(chances, kindOf(at));
    });
  });
}

function drawRatios({ curve, guarantee }: SkiRentalPolicy, { length }: Words, band?: Extent): void {
  const { withoutPrediction } = guarantee;
  const points = curve.flatMap(({ days, ratio }): Point[] => (ratio ? [[days, ratio]] : []));
  const highest = Math.max(withoutPrediction ?? 1, 1.01, ...points.map(([, ratio]) => ratio));
  const axes: Axes = {
    label: `The expected cost over the best in hindsight, by the true ${length}`,
    x: [0.5, curve.at(-1)!.days],
    y: [1, 1 + (highest - 1) * 1.15],
    xName: length,
    wholeX: true,
    formatY: (ratio) => `${formatNumber(ratio)}×`,
  };
  drawChart('ratios', axes, (chart) => {
    if (band) chart.band('x', ...band);
    if (withoutPrediction) chart.level(withoutPrediction, 'with no forecast');
    chart.line(points);
  });
}
