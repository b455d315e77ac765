/**
 * Generates prices within the form's bounds and deadline. A text box is regenerated from its seed
 * until the user edits it, which clears the seed.
 */
import { normal, type Random, seededRandom } from '../../core/random.js';
import { button, find } from '../dom.js';
import type { Form } from '../form/form.js';
import { parseNumber } from '../form/numbers.js';

export const MAX_TICKS = 10_000;
const TICKS_WITHOUT_DEADLINE = 40;
const MAX_PATHS = 30;
const MAX_PATH_PRICES = 20_000;
/** Makes the past windows differ from the live prices when both have the same seed. */
const PATHS_SEED_OFFSET = 1_000_003;

/** The typical price, from 0 (worst) to 1 (best), at a `time` from 0 (start) to 1 (deadline). */
function typicalQuality(shape: string, time: number): number {
  if (shape === 'night') return 0.25 + 0.5 * Math.exp(-(((time - 0.65) / 0.25) ** 2));
  return 0.3 + 0.35 * Math.sin(Math.PI * time ** 1.3);
}

export function regeneratePrices(form: Form, edited?: string): void {
  if (edited === 'prices' || edited === 'paths') form.field(`${edited}Seed`).value = '';
  const typed = (name: string): number | undefined => parseNumber(form.field(name).value.trim());
  const low = typed('minPrice') ?? NaN;
  const high = typed('maxPrice') ?? NaN;
  const ticks = typed('ticks') ?? TICKS_WITHOUT_DEADLINE;
  if (!(low < high && Number.isInteger(ticks) && ticks >= 1 && ticks <= MAX_TICKS)) return;

  const isBuying = form.field('side').value === 'buy';
  const worst = isBuying ? high : low;
  const best = isBuying ? low : high;
  const shape = form.field('shape').value;
  const decimals = Math.min(100, Math.max(0, 2 - Math.floor(Math.log10(high - low))));
  const path = (random: Random): string => {
    let noise = 0;
    return Array.from({ length: ticks }, (_, at) => {
      noise = 0.8 * noise + 0.05 * normal(random);
      const price = worst + (best - worst) * (typicalQuality(shape, at / ticks) + noise);
      return Math.min(high, Math.max(low, Number(price.toFixed(decimals))));
    }).join(' ');
  };

  const pricesSeed = typed('pricesSeed');
  const pathsSeed = typed('pathsSeed');
  if (pricesSeed !== undefined) form.field('prices').value = path(seededRandom(pricesSeed));
  if (pathsSeed !== undefined) {
    const random = seededRandom(pathsSeed + PATHS_SEED_OFFSET);
    const length = Math.min(MAX_PATHS, Math.floor(MAX_PATH_PRICES / ticks));
    form.field('paths').value = Array.from({ length }, () => path(random)).join('\n');
  }
}

export function reseedButton(seedName: string, label: string): HTMLElement {
  const node = button(label, () => {
    const seed = find<HTMLInputElement>(`[name="${seedName}"]`, node.closest('form')!);
    seed.value = String((parseNumber(seed.value) ?? 0) + 1);
    seed.dispatchEvent(new Event('input', { bubbles: true }));
  });
  return node;
}
