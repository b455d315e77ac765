/** Made-up prices that follow the market. A box keeps its seed until the user writes in it. */
import { normal, type Random, seededRandom } from '../../core/random.js';
import { button, find } from '../dom.js';
import type { Form } from '../form/form.js';
import { parseNumber } from '../form/numbers.js';

export const MOST_TICKS = 10_000;
const TICKS_WITHOUT_DEADLINE = 40;
const MOST_PATHS = 30;
const MOST_PATH_PRICES = 20_000;
/** Keeps the past windows apart from the live prices when both have the same seed. */
const PATHS_SEED_OFFSET = 1_000_003;

/** How good the price tends to be, from 0 to 1, at each share of the time. */
function usualMerit(shape: string, time: number): number {
  if (shape === 'night') return 0.25 + 0.5 * Math.exp(-(((time - 0.65) / 0.25) ** 2));
  return 0.3 + 0.35 * Math.sin(Math.PI * time ** 1.3);
}

export function followMarket(form: Form, edited?: string): void {
  if (edited === 'prices' || edited === 'paths') form.field(`${edited}Seed`).value = '';
  const typed = (name: string): number | undefined => parseNumber(form.field(name).value.trim());
  const [low, high] = [typed('minPrice') ?? NaN, typed('maxPrice') ?? NaN];
  const ticks = typed('ticks') ?? TICKS_WITHOUT_DEADLINE;
  if (!(low < high && Number.isInteger(ticks) && ticks >= 1 && ticks <= MOST_TICKS)) return;

  const [worst, best] = form.field('side').value === 'buy' ? [high, low] : [low, high];
  const shape = form.field('shape').value;
  const decimals = Math.min(100, Math.max(0, 2 - Math.floor(Math.log10(high - low))));
  const path = (random: Random): string => {
    let noise = 0;
    return Array.from({ length: ticks }, (_, at) => {
      noise = 0.8 * noise + 0.05 * normal(random);
      const price = worst + (best - worst) * (usualMerit(shape, at / ticks) + noise);
      return Math.min(high, Math.max(low, Number(price.toFixed(decimals))));
    }).join(' ');
  };

  const [pricesSeed, pathsSeed] = [typed('pricesSeed'), typed('pathsSeed')];
  if (pricesSeed !== undefined) form.field('prices').value = path(seededRandom(pricesSeed));
  if (pathsSeed !== undefined) {
    const random = seededRandom(pathsSeed + PATHS_SEED_OFFSET);
    const length = Math.min(MOST_PATHS, Math.floor(MOST_PATH_PRICES / ticks));
    form.field('paths').value = Array.from({ length }, () => path(random)).join('\n');
  }
}

export function reseedButton(seedName: string, label: string): HTMLElement {
  const made = button(label, () => {
    const seed = find<HTMLInputElement>(`[name="${seedName}"]`, made.closest('form')!);
    seed.value = String((parseNumber(seed.value) ?? 0) + 1);
    seed.dispatchEvent(new Event('input', { bubbles: true }));
  });
  return made;
}
