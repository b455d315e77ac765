/** The rules that a backtest replays: the simple ones on each single offer, and then whento's. */
import { lowestOf } from '../../../core/lists.js';
import { withoutNoise } from '../../../core/numbers.js';
import { type Forecast, noForecast } from '../../../core/prediction/forecast.js';
import { quote } from '../../../table/file-error.js';
import { planCalendar } from '../maths/calendar.js';
import { listPurchases } from '../maths/program.js';
import { dueToday, lookBackOf, type Offer, type Terms, wholeLots } from '../maths/terms.js';
import type { Buyer } from './replay.js';

export interface FleetRule {
  name: string;
  baselineDescription?: string;
  buyer: Buyer;
}

const NO_GROWTH = noForecast({ lower: 1, upper: 1 });

export function listRules(terms: Terms, forecast?: Forecast): FleetRule[] {
  const simple = terms.offers.flatMap((offer) => {
    const isAlone = terms.offers.length === 1;
    const suffix = isAlone ? '' : `:${offer.name}`;
    const on = isAlone ? '' : ` on ${quote(offer.name!)}`;
    return [
      {
        name: `look-back${suffix}`,
        baselineDescription: `buying the best count for recent usage${on}`,
        buyer: buyByLookBack(offer),
      },
      {
        name: `floor${suffix}`,
        baselineDescription: `buying up to the lowest recent usage${on}`,
        buyer: buyToFloor(offer),
      },
    ];
  });
  return [
    { name: 'always-rent', baselineDescription: 'renting', buyer: () => [] },
    ...simple,
    { name: 'history', buyer: buyByCalendar(forecast) },
  ];
}

/** What the route would buy today. */
export function buyByCalendar(forecast?: Forecast): Buyer {
  return (past, terms) => {
    const { program, lots } = planCalendar(past, terms, forecast);
    return dueToday(listPurchases(program, lots));
  };
}

function buyByLookBack(offer: Offer): Buyer {
  return (past, terms) => {
    const plain = { ...terms, offers: [offer], expiring: [], changes: [], maxLoss: Infinity };
    return buyByCalendar(NO_GROWTH)(past, { ...plain, recent: lookBackOf(plain) });
  };
}

function buyToFloor(offer: Offer): Buyer {
  return (past, terms) => {
    const floor = lowestOf(past.subarray(-lookBackOf({ ...terms, offers: [offer] })));
    const lots = wholeLots(floor - terms.owned, terms.lotSize);
    return lots > 0 ? [{ after: 0, offer, units: withoutNoise(lots * terms.lotSize) }] : [];
  };
}
