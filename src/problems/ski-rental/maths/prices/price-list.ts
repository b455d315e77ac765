/** A price list, checked and counted in days of rent, so that nothing depends on the unit of money. */
import type { SkiRentalPolicyRequest } from '../../../../../schemas/index.js';
import type { RentRate } from '../../../../../schemas/index.js';
import { snapToWhole, withoutNoise } from '../../../../core/numbers.js';
import { fieldProblem, type Warning } from '../../../../errors.js';
import { limits } from '../../../../limits.js';

export interface Tier {
  buyCost: number;
  ownCost: number;
}

export interface PriceList {
  /**
   * The paper's problem is `plain`: no rates, no credit, and one tier that is free to own. Its costs
   * have formulas, where those of any other list are `tabulated`.
   */
  model: 'plain' | 'tabulated';
  rates: RentRate[];
  credit: number;
  /** Each costs more to enter, and less per day, than the one before. */
  tiers: Tier[];
}

type SentTier = Pick<Tier, 'buyCost'> & Partial<Tier>;

/** The price of the last tier. For a plain list it is the paper's B, the break-even. */
export function fullPrice({ tiers }: PriceList): number {
  return tiers[tiers.length - 1]!.buyCost;
}

export function pricesKey({ rates, credit, tiers }: PriceList): string {
  let key = `${credit}`;
  for (const { days, cost } of rates) key += `/${days}:${cost}`;
  for (const { buyCost, ownCost } of tiers) key += `+${buyCost}:${ownCost}`;
  return key;
}

function readBreakEven(buyCost: number, rentCost: number, pointer: string): number {
  const breakEven = inDaysOfRent(buyCost, rentCost);
  if (breakEven <= limits.breakEven) return breakEven;
  throw fieldProblem(
    pointer,
    `buyCost / rentCost is ${breakEven}, above the limit of ${limits.breakEven}. ` +
      'Use a longer billing period, such as hours for seconds.',
  );
}

export function readPrices(sent: SkiRentalPolicyRequest): PriceList {
  const { rentCost = 1, rentRates = [], rentCredit = 0 } = sent;
  const tierAt = (at: number): string => (sent.tiers ? `/tiers/${at}` : '');
  const tiers = readTiers(sent).map(({ buyCost, ownCost = 0 }, at) => ({
    buyCost: readBreakEven(buyCost, rentCost, `${tierAt(at)}/buyCost`),
    ownCost: inDaysOfRent(ownCost, rentCost),
  }));
  const rates = rentRates.map(({ days, cost }) => ({ days, cost: inDaysOfRent(cost, rentCost) }));
  if (rates.length === 0 && rentCredit === 0 && tiers.length === 1 && tiers[0]!.ownCost === 0) {
    return { model: 'plain', rates, credit: 0, tiers };
  }

  tiers.forEach(({ buyCost, ownCost }, at) => {
    assertComparable(buyCost, `${tierAt(at)}/buyCost`);
    if (ownCost > 0) assertComparable(ownCost, `${tierAt(at)}/ownCost`);
  });
  rates.forEach(({ days, cost }, at) => {
    assertComparable(cost, `/rentRates/${at}/cost`);
    if (rates.findIndex((rate) => rate.days === days) === at) return;
    const detail = `Two rates are for ${days} days. Keep the cheaper.`;
    throw fieldProblem(`/rentRates/${at}/days`, detail);
  });
  rates.sort((a, b) => a.days - b.days);
  return { model: 'tabulated', rates, credit: rentCredit, tiers };
}

/** A price that can never be the cheapest is usually in the wrong unit, or `rentCost` is missing. */
export function warnOfUnusedPrices(sent: SkiRentalPolicyRequest): Warning[] {
  const { rentCost, rentRates = [], tiers = [] } = sent;
  const rent = rentCost ?? 1;
  const overpriced = rentRates.find(({ days, cost }) => cost > days * rent);
  const underpriced = rentRates.find(({ cost }) => cost < rent);
  const tier = tiers.find(({ ownCost = 0 }) => ownCost >= rent);
  const hint =
    rentCost === undefined
      ? "rentCost was not sent, so a day's rent is 1. Send it, or if there is no daily rate, send the shortest rate's cost as rentCost."
      : 'Check its unit against rentCost.';
  const details = [
    overpriced &&
      `The rate for ${overpriced.days} days never applies, as ${overpriced.cost} is more than the rent of as many single days. ${hint}`,
    underpriced &&
      `rentCost never applies, as ${underpriced.days} days cost only ${underpriced.cost}. A rate's cost is for all of its days together.`,
    tier &&
      `The tier ${JSON.stringify(tier.name)} never pays, as its ownCost is no lower than a day's rent. ${hint}`,
  ];
  return details.flatMap((detail) => (detail ? { code: 'price_never_applies', detail } : []));
}

function readTiers({ buyCost, ownCost, tiers }: SkiRentalPolicyRequest): SentTier[] {
  if (!tiers) {
    if (buyCost !== undefined) return [{ buyCost, ownCost }];
    throw fieldProblem('/buyCost', 'buyCost is required. Add it, or send tiers.');
  }
  if (buyCost !== undefined || ownCost !== undefined) {
    const field = buyCost === undefined ? 'ownCost' : 'buyCost';
    throw fieldProblem(`/${field}`, `tiers take the place of ${field}. Move it into a tier.`);
  }
  tiers.forEach((tier, at) => {
    const before = tiers[at - 1];
    const refuse = (field: string, detail: string): never => {
      throw fieldProblem(`/tiers/${at}/${field}`, detail);
    };
    if (tiers.findIndex(({ name }) => name === tier.name) < at) {
      refuse('name', `Two tiers are named ${JSON.stringify(tier.name)}. Give each its own name.`);
    }
    if (before && tier.buyCost <= before.buyCost) {
      refuse(
        'buyCost',
        `Each tier's buyCost must be above the last one's, and ${tier.buyCost} is not above ${before.buyCost}. Order the tiers by buyCost, and give each its whole price.`,
      );
    }
    if (before && (tier.ownCost ?? 0) >= (before.ownCost ?? 0)) {
      refuse(
        'ownCost',
        `Each tier's ownCost must be below the last one's, and ${tier.ownCost ?? 0} is not below ${before.ownCost ?? 0}. A tier that is dearer in both ways never pays: leave it out.`,
      );
    }
  });
  return tiers;
}

function inDaysOfRent(cost: number, rentCost: number): number {
  const days = cost / rentCost;
  return withoutNoise(snapToWhole(days, days * 1e-9));
}

/** Prices that are too many orders of magnitude apart make the linear program ill-conditioned. */
function assertComparable(daysOfRent: number, pointer: string): void {
  const { priceSpread } = limits;
  if (daysOfRent >= 1 / priceSpread && daysOfRent <= priceSpread) return;
  throw fieldProblem(
    pointer,
    `${pointer.slice(1).replaceAll('/', '.')} is ${daysOfRent} times rentCost. In a price list, ` +
      `no cost may be over ${priceSpread} times larger or smaller than rentCost. Check its unit.`,
  );
}
