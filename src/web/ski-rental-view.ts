import type { Promised } from './api.js';
import { drawChart } from './chart.js';
import { find, formatExcess, formatNumber, formatShare } from './dom.js';
import { type Refresh, View } from './view.js';

interface Policy extends Promised {
  distribution: { day: number; probability: number }[];
  curve: { days: number; ratio: number }[];
}

export function skiRentalView(root: HTMLElement): Refresh {
  const view = new View(root);
  const body = (): object => ({
    buyCost: view.number('buyCost'),
    rentCost: view.number('rentCost'),
    prediction: view.prediction(),
    algorithm: view.text('algorithm'),
    maxRobustness: view.number('maxRobustness'),
  });
  return view.follow<Policy>('ski-rental/policy', body, (policy) => {
    view.showPromise(sentence(policy), policy);
    drawPolicy(policy);
  });
}

function sentence({ distribution, guarantee }: Policy): string {
  const [first, last] = [distribution[0]!, distribution.at(-1)!].map(({ day }) =>
    formatNumber(day, 12),
  );
  const when = first === last ? `on day ${first}` : `on a day drawn from ${first} to ${last}`;
  const extra = formatExcess(guarantee.drcr);
  return `Buy ${when}, if you still need it. If the forecast is as reliable as stated, you pay on average at most ${extra} more than someone who knew the future.`;
}

function drawPolicy({ distribution, curve, ranges, guarantee }: Policy): void {
  const x: [number, number] = [0.5, curve.at(-1)!.days];
  const { lower, upper } = ranges[0]!;
  const likeliest = distribution.reduce((most, { probability }) => Math.max(most, probability), 0);
  drawChart(
    find('#distribution'),
    {
      label: 'The probability of each buy day',
      x,
      y: [0, Math.min(1, likeliest * 1.1)],
      xName: 'buy day',
      wholeX: true,
      formatY: formatShare,
    },
    (chart) => {
      chart.band('x', lower - 0.5, (upper ?? Infinity) + 0.5);
      chart.bars(distribution.map(({ day, probability }) => [day, probability]));
    },
  );

  const highest = Math.max(guarantee.robustness, guarantee.withoutPrediction, 1.01);
  drawChart(
    find('#ratios'),
    {
      label: 'The ratio against the true days of use',
      x,
      y: [1, 1 + (highest - 1) * 1.15],
      xName: 'days of use',
      wholeX: true,
      formatY: (ratio) => `${formatNumber(ratio)}×`,
    },
    (chart) => {
      chart.band('x', lower - 0.5, (upper ?? Infinity) + 0.5);
      chart.level(guarantee.withoutPrediction, 'with no forecast');
      chart.line(curve.map(({ days, ratio }) => [days, ratio]));
    },
  );
}
