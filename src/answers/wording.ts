/** Numbers as a sentence would give them. */

/** Whole units for a large amount, and three digits for a small one. */
export function money(amount: number): string {
  const digits =
    Math.abs(amount) >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 };
  return amount.toLocaleString('en', digits);
}

export function count(whole: number): string {
  return whole.toLocaleString('en');
}

export function percent(share: number): string {
  return `${Number((100 * share).toFixed(1))}%`;
}

/** A price, with enough digits to act on. */
export function exactly(price: number): string {
  return price.toLocaleString('en', { maximumSignificantDigits: 6 });
}
