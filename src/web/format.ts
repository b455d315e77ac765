/** Numbers as the page shows them. */

const CENTS = { minimumFractionDigits: 2, maximumFractionDigits: 2 };

export function formatNumber(value: number, maximumSignificantDigits = 6): string {
  const size = Math.abs(value);
  const notation = size >= 1e9 || (size > 0 && size < 1e-4) ? 'scientific' : 'standard';
  return value.toLocaleString('en', { maximumSignificantDigits, notation });
}

/** A symbol such as € goes before the amount, and a word such as EUR or cents goes after it. */
export function formatMoney(amount: number, currency = '', precision?: number): string {
  const size = Math.abs(amount);
  const digits =
    precision || size < 1 || size >= 1e9
      ? formatNumber(size, precision ?? 3)
      : size.toLocaleString('en', size < 100 ? CENTS : { maximumFractionDigits: 0 });
  const sign = amount < 0 ? '−' : '';
  return /\p{L}/u.test(currency) ? `${sign}${digits} ${currency}` : `${sign}${currency}${digits}`;
}

export function formatShare(share: number): string {
  return `${formatNumber(100 * share, 3)}%`;
}

export function formatCount(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}
