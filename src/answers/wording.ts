/**
 * Formats numbers for use in sentences. Pass a rounding direction for a bound, so that it stays true
 * once it is rounded: `up` after "at most", and `down` after "at least".
 */
import type { Labels } from '../../schemas/index.js';
import { clamp, type Direction, roundTowards, snapToWhole } from '../core/numbers.js';

const MONEY_DIGITS = 3;
const MOST_DIGITS = 15;
/** A solver keeps a cap only to within its own rounding. */
const CAP_TOLERANCE = 1e-6;

/** The nouns and the currency of an explanation: the caller's `labels`, or the problem's defaults. */
export class Words {
  readonly period: string;
  readonly action: string;
  readonly unit: string;
  private readonly currency: string;

  constructor(labels: Labels = {}, defaults: Labels = {}) {
    this.period = labels.period ?? defaults.period ?? 'day';
    this.action = labels.action ?? defaults.action ?? 'buy';
    this.unit = labels.unit ?? defaults.unit ?? 'unit';
    this.currency = labels.currency ?? '';
  }

  /** "€1,200", "1,200 EUR", or with no currency "1,200". */
  money(amount: number, direction?: Direction): string {
    return this.inCurrency(figure(amount, direction));
  }

  /** A bound, rounded up. One that keeps the caller's cap is never rounded past that cap. */
  atMost(amount: number, cap = Infinity): string {
    const rounded = roundTowards('up', amount, digitsShown(amount, MONEY_DIGITS));
    const isPastCap = rounded > cap && amount <= cap * (1 + CAP_TOLERANCE);
    return isPastCap ? this.inCurrency(withDigits(cap, MOST_DIGITS)) : this.money(amount, 'up');
  }

  /** Like `money`, but with six significant digits, which are enough to place an order. */
  price(price: number, direction?: Direction): string {
    return this.inCurrency(exactly(price, direction));
  }

  /** "1 day", "90 minutes". */
  periods(periods: number): string {
    return counted(periods, this.period);
  }

  /** "7 lifts", "2.75 kWh". */
  units(units: number): string {
    return counted(units, this.unit);
  }

  private inCurrency(digits: string): string {
    const { currency } = this;
    if (/\p{L}\.?$/u.test(currency)) return `${digits} ${currency}`;
    return digits.startsWith('-') ? `-${currency}${digits.slice(1)}` : currency + digits;
  }
}

/** Rounds to a whole number from 100 up, and to three significant digits below that. */
export function figure(value: number, direction?: Direction): string {
  return withDigits(value, MONEY_DIGITS, direction);
}

/** Six significant digits, for a number that the reader will act on, such as a price. */
export function exactly(value: number, direction?: Direction): string {
  return withDigits(value, 6, direction);
}

export function count(whole: number): string {
  return whole.toLocaleString('en');
}

/** Formats a share to a tenth of a percent: 0.1234 is "12.3%". */
export function percent(share: number, direction?: Direction): string {
  const round = direction ? { up: Math.ceil, down: Math.floor }[direction] : Math.round;
  return `${round(snapToWhole(1000 * share, 1e-7)) / 10}%`;
}

export function capitalise(sentence: string): string {
  return sentence.charAt(0).toUpperCase() + sentence.slice(1);
}

/** English plurals. A symbol such as kWh or h, and a word that ends in s, stay as they are. */
export function plural(noun: string): string {
  if (!/(^|[ -])[a-z]{2,}[a-rt-z]$/.test(noun)) return noun;
  return /(x|[cs]h)$/.test(noun) ? `${noun}es` : `${noun.replace(/(?<=[^aeiou])y$/, 'ie')}s`;
}

export function counted(value: number, noun: string): string {
  const digits = exactly(value);
  return `${digits} ${digits === '1' ? noun : plural(noun)}`;
}

/** At least `digits` significant digits, and every digit before the point. */
function digitsShown(value: number, digits: number): number {
  return clamp(Math.floor(Math.log10(Math.abs(value) || 1)) + 1, digits, MOST_DIGITS);
}

function withDigits(value: number, digits: number, direction?: Direction): string {
  const shown = digitsShown(value, digits);
  const rounded = direction ? roundTowards(direction, value, shown) : value;
  // Adding 0 turns −0 into 0.
  return (rounded + 0).toLocaleString('en', { maximumSignificantDigits: shown });
}

/** Turns `startsAt` into `--starts-at`. */
export function flagName(name: string): string {
  return `--${name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
}
