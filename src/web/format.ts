/** Numbers as the page shows them. */

export function formatNumber(value: number, maximumSignificantDigits = 6): string {
  const size = Math.abs(value);
  const notation = size >= 1e9 || (size > 0 && size < 1e-4) ? 'scientific' : 'standard';
  return value.toLocaleString('en', { maximumSignificantDigits, notation });
}

/** Rounds as the service's explanations do, so that the two agree. */
export function formatMoney(amount: number): string {
  if (Math.abs(amount) < 100) return formatNumber(amount, 3);
  return amount.toLocaleString('en', { maximumFractionDigits: 0 });
}

export function formatShare(share: number): string {
  return `${formatNumber(100 * share, 3)}%`;
}

export function formatCount(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}
