import { Refusal } from './api.js';

const MOST_PRICES = 10_000;

/** A made-up path that peaks inside the default forecast. */
export const SAMPLE =
  '62 63.5 61.8 64.2 66 65.1 67.4 69.3 68.2 70.6 72.4 71 69.8 72 74.9 73.6 76.8 79.2 77.5 78.4 81.3 79.6 76.9 77.8 74.1 72.7 73.9 70.2 68.5 66.4';

/** A comma between digits might be a decimal mark or a separator, so it is refused, not guessed. */
export function parsePrices(text: string): number[] {
  const words = text.split(/\s*;\s*|,?\s+|,$/).filter(Boolean);
  if (words.length === 0 || words.length > MOST_PRICES) {
    throw new Refusal(`Paste 1 to ${MOST_PRICES} prices, or take a sample.`, 'prices');
  }
  const bad = words.findIndex((word) => !/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(word));
  if (bad < 0) return words.map(Number);
  throw new Refusal(
    `Price ${bad + 1}, "${words[bad]!.slice(0, 40)}", is not a number. Use a decimal point, and spaces or new lines between prices.`,
    'prices',
  );
}

/** A random walk that bounces off the bounds. */
export function samplePrices(low: number, high: number): string {
  let place = 0.3 + 0.4 * Math.random();
  const prices = Array.from({ length: 40 }, () => {
    place = 1 - Math.abs(1 - Math.abs(place + 0.16 * (Math.random() - 0.5)));
    return Math.min(high, Math.max(low, Number((low + place * (high - low)).toPrecision(4))));
  });
  return prices.join(' ');
}
