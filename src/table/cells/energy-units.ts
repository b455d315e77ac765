/** Reads the unit of energy, power or price that a header or a flag names. */

export const ENERGY_UNITS = { Wh: 1e-3, kWh: 1, MWh: 1e3 };
export type EnergyUnit = keyof typeof ENERGY_UNITS;

export interface NamedUnit {
  /** As it is usually written, such as kW. */
  symbol: string;
  /** The kWh in one unit, or for a power in one unit that lasts an hour. */
  kWh: number;
  isPower: boolean;
}

const PREFIXES: Record<string, [symbol: string, kWh: number]> = {
  '': ['', 1e-3],
  k: ['k', 1],
  m: ['M', 1e3],
  g: ['G', 1e6],
};
const ENERGY = /(?:([kmg])|(?<!\p{L}))whr?s?(?!\p{L})|\b(?:([kmg])(?:ilo|ega|iga))?watt.?hours?/iu;
const POWER = /(?<!\p{L})([kmg]?)w(?![\p{L}\d])|(?<!\p{L})(?:([kmg])(?:ilo|ega|iga))?watts?/iu;
const CENTS =
  /(?<!\p{L})((cts?|(euro)?cents?|pence|[öø]re)(?!\p{L})|(c|p|rp|snt|ore)[€$]?[ _]?(\/|per|_)[ _]?kwh)|¢|[[(][cp][)\]]/iu;
/** Octopus Energy publishes its rates in pence under these names. */
const OCTOPUS_PENCE = /^value_(inc|exc)_vat$/;

export function unitIn(name: string): NamedUnit | undefined {
  // A capital after a word, as in "loadKW", begins the unit. Tools that split words write "k_wh".
  const text = name
    .replace(/(?<=\p{Ll}{2})(?=\p{Lu})/gu, ' ')
    .replace(/(?<!\p{L})([kmg])[ _-](?=wh?(?!\p{L}))/giu, '$1')
    .replace(/(?<=(?<!\p{L})[kmg]?w)[ _·⋅-](?=h(?!\p{L}))/giu, '');
  const energy = ENERGY.exec(text);
  const found = energy ?? POWER.exec(text);
  if (!found) return undefined;
  const [prefix, kWh] = PREFIXES[(found[1] ?? found[2] ?? '').toLowerCase()]!;
  return { symbol: `${prefix}W${energy ? 'h' : ''}`, kWh, isPower: !energy };
}

/** Whether a price is in hundredths of its currency, as ct/kWh and p/kWh are. */
export function isInCents(name: string): boolean {
  return CENTS.test(name) || OCTOPUS_PENCE.test(name);
}
