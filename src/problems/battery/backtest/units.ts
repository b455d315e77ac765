/** Converts a site's columns and limits into the one unit of energy that the flags are in. */
import { figure } from '../../../answers/wording.js';
import { anyNumber, anyText, oneOf, type ValueType } from '../../../backtest/value-types.js';
import { withoutNoise } from '../../../core/numbers.js';
import { fieldProblem } from '../../../errors.js';
import {
  ENERGY_UNITS,
  type EnergyUnit,
  isInCents,
  type NamedUnit,
  unitIn,
} from '../../../table/cells/energy-units.js';
import { quote } from '../../../table/file-error.js';
import type { Column } from '../../../table/header/column.js';
import type { Table } from '../../../table/table.js';

const CURRENCY = /(?!¢)\p{Sc}|\b(EUR|USD|GBP|CHF|AUD|SEK|NOK|DKK|PLN)\b/u;
/** Currencies, and markets' names of prices, in which a kWh never costs as much as this on average. */
const IN_LARGE_MONEY = /[€$£]|EUR|USD|GBP|CHF|AUD|\b(RRP|LB?MP|SPP)\b/;
const HIGHEST_KWH_PRICE = 5;

/** An energy for one slot, or a power. */
export type Limit = number | { value: number; unit: NamedUnit };

export const energyOrPower: ValueType<Limit> = {
  ...anyText('amount'),
  expected: 'a number, which is the energy of one slot, or a power such as 11kW',
  parse(text) {
    const [, digits = text, symbol] = /^(.*?) ?([km]?w)$/i.exec(text) ?? [];
    const value = anyNumber.parse(digits);
    return value === undefined || !symbol ? value : { value, unit: unitIn(symbol)! };
  },
};

export const meterUnit = oneOf('unit', ['W', 'kW', 'MW', 'Wh', 'kWh', 'MWh']);

export const priceUnit: ValueType<string> = {
  ...anyText('unit'),
  expected: 'money for an energy, such as EUR/MWh or ct/kWh',
  parse: (text) => (unitIn(text)?.isPower === false ? text : undefined),
};

/** How to turn a column's values into the flags' unit. */
export interface Conversion {
  factor: number;
  /** If so, the values times `factor` are energies for one hour. */
  isPower: boolean;
  remark?: string | false;
}

export class Converter {
  readonly unit: EnergyUnit;

  /** `hasMoneyFlags` says whether a fee or a price was typed, whose unit would be in doubt too. */
  constructor(
    private readonly chosen?: EnergyUnit,
    private readonly hasMoneyFlags = false,
  ) {
    this.unit = chosen ?? 'kWh';
  }

  /** `given` is the unit that a flag gives, for a column whose file names none. */
  ofPrices(table: Table, mean: number, given?: string): Conversion {
    const label = labelOf(table, given);
    const named = unitIn(label);
    const inCents = isInCents(label);
    if (!named && !inCents) return { factor: 1, isPower: false, remark: this.assume(label, mean) };
    const isOtherSize = named !== undefined && named.kWh !== 1;
    if (isOtherSize) this.require(`${quote(label)} is a price for a ${named.symbol}`);
    if (inCents && this.hasMoneyFlags) {
      this.require(`${quote(label)} is in cents, and prices and fees in flags are not`);
    }
    const factor = (named ? ENERGY_UNITS[this.unit] / named.kWh : 1) / (inCents ? 100 : 1);
    const money = currencyOf(table, given) ?? 'whole units of its currency';
    const remark =
      factor !== 1 &&
      `${quote(label)} was multiplied by ${withoutNoise(factor)}, to give prices for a ${this.unit}. Totals and fees are in ${money}.`;
    return { factor, isPower: false, remark };
  }

  ofMeter(table: Table, given?: string): Conversion {
    const label = labelOf(table, given, table.free.filter(holdsOneUnit));
    const named = unitIn(label);
    if (!named) {
      const remark =
        this.chosen && `${quote(label)} names no unit, and was taken to be in ${this.unit}.`;
      return { factor: 1, isPower: false, remark };
    }
    const isConverted = named.symbol !== this.unit;
    if (named.symbol !== 'kWh') this.require(`${quote(label)} is in ${named.symbol}`);
    return {
      factor: named.kWh / ENERGY_UNITS[this.unit],
      isPower: named.isPower,
      remark: isConverted && `${quote(label)} was converted from ${named.symbol} to ${this.unit}.`,
    };
  }

  /** The energy of one slot of so many hours. */
  ofLimit(limit: Limit, hours: number): number {
    if (typeof limit === 'number') return limit;
    const { value, unit } = limit;
    if (unit.kWh !== 1) this.require(`A limit is in ${unit.symbol}`);
    return withoutNoise((value * hours * unit.kWh) / ENERGY_UNITS[this.unit]);
  }

  /** Says how a price with no unit was taken. A market's price for a MWh would be far too high. */
  private assume(label: string, mean: number): string | false {
    if (this.chosen === undefined) return false;
    if (this.chosen !== 'MWh' && mean > HIGHEST_KWH_PRICE && IN_LARGE_MONEY.test(label)) {
      throw fieldProblem(
        '/priceUnit',
        `${quote(label)} names no unit of energy, and its mean of ${figure(mean)} is too high for a ${this.unit}. Give it, as with --price-unit EUR/MWh.`,
      );
    }
    return `${quote(label)} names no unit, so its mean of ${figure(mean)} was taken to be for a ${this.unit}.`;
  }

  private require(cause: string): void {
    if (this.chosen) return;
    throw fieldProblem(
      '/unit',
      `${cause}. Say which unit --capacity and the other amounts are in, such as --unit kWh, and the rest is converted.`,
    );
  }
}

/** The currency that a column of prices names, such as € or EUR. */
export function currencyOf(table: Table, givenUnit?: string): string | undefined {
  return CURRENCY.exec(labelOf(table, givenUnit))?.[0];
}

/** The text that names a column's unit: its name, a flag, the cells under its name, or a column of units. */
function labelOf({ value, columns }: Table, given?: string, unitColumns: Column[] = []): string {
  const below = value.sample.slice(0, Math.max(0, value.sample.indexOf(value.figures[0]!)));
  const next = columns[value.index + 1];
  const beside = next && /^(units?|uom|einheit)\b/.test(next.words) ? [next] : unitColumns;
  const added = [
    ...(given ? [given] : []),
    ...below,
    ...beside.flatMap(({ sample }) => sample.slice(0, 1)),
  ].map((unit) => `${value.title} (${unit.replace(/^\[(.*)]$|^\((.*)\)$/, '$1$2')})`);
  const labels = [value.title, ...added];
  return labels.find((label) => unitIn(label) ?? isInCents(label)) ?? value.title;
}

/** Whether every row names one unit of energy or power, as in "Active Import Interval (kW)". */
function holdsOneUnit({ sample }: Column): boolean {
  const [symbol, ...others] = sample.map((cell) => !/[/\d]/.test(cell) && unitIn(cell)?.symbol);
  return Boolean(symbol) && others.every((other) => other === symbol);
}
