import type { Promised } from './api.js';
import { drawChart, type Point } from './chart.js';
import { find, formatExcess, formatNumber, formatShare } from './dom.js';
import { Player } from './player.js';
import { SAMPLE, samplePrices } from './prices.js';
import { type Refresh, View } from './view.js';

interface Policy extends Promised {
  ladder: { price: number; fraction: number }[];
}

export function searchView(root: HTMLElement): Refresh {
  const view = new View(root);
  const player = new Player(view);
  const prices = find<HTMLTextAreaElement>('textarea', root);
  prices.value = SAMPLE;
  const market = (): object => ({
    side: view.text('side'),
    minPrice: view.number('minPrice'),
    maxPrice: view.number('maxPrice'),
    prediction: view.prediction(),
  });

  const refresh = view.follow<Policy>('search/policy', market, (policy) => {
    const isSelling = view.text('side') === 'sell';
    view.showPromise(sentence(policy, isSelling), policy);
    drawLadder(policy, isSelling);
    player.preview(policy);
  });
  view.form.addEventListener('input', () => player.stop());
  view.form.addEventListener('submit', () => {
    void refresh().then(() => player.play({ ...market(), quantity: view.number('quantity') }));
  });
  find('#sample').addEventListener('click', () => {
    const [low, high] = [Number(view.text('minPrice')), Number(view.text('maxPrice'))];
    if (low < high) prices.value = samplePrices(low, high);
    player.stop();
    void refresh();
  });
  return refresh;
}

function sentence({ guarantee }: Policy, isSelling: boolean): string {
  const extra = formatExcess(guarantee.drcr);
  const promise = isSelling
    ? `someone who knew the future would earn on average at most ${extra} more than you`
    : `you pay on average at most ${extra} more than someone who knew the future`;
  return `${isSelling ? 'Sell as the price climbs' : 'Buy as the price falls along'} the ladder. If the forecast is as reliable as stated, ${promise}.`;
}

function drawLadder({ ladder, ranges }: Policy, isSelling: boolean): void {
  const [interval, everything] = [ranges[0]!, ranges.at(-1)!];
  const [low, high] = [everything.lower, everything.upper!];
  const stairs = ladder.flatMap(({ price, fraction }, at): Point[] => [
    [price, ladder[at - 1]?.fraction ?? 0],
    [price, fraction],
  ]);
  const label = `A ladder of ${ladder.length} orders from ${formatNumber(ladder[0]!.price)} to ${formatNumber(ladder.at(-1)!.price)}`;
  drawChart(
    find('#ladder'),
    { label, x: [low, high], y: [0, 1], xName: 'price', formatY: formatShare },
    (chart) => {
      chart.band('x', interval.lower, interval.upper!);
      chart.line([[isSelling ? low : high, 0], ...stairs, [isSelling ? high : low, 1]]);
    },
  );
}
