import {
  choice,
  column,
  collapsible,
  hint,
  list,
  number,
  percent,
  row,
  section,
  text,
  when,
} from '../form/fields.js';
import { BY_HAND, labelFields, ON_FILE } from '../form/shared-fields.js';

const isLocal = true;
const noLimit = { blank: 'no limit' };

export const fileFields = [
  column('column', 'Price', 'numbers'),
  column('forecast', 'Its forecast', 'numbers', 'None'),
  row(
    column('load', 'Load of the site', 'numbers', 'None'),
    column('sellPrice', 'Export price', 'numbers', 'None'),
  ),
  choice(
    'known',
    'A day’s prices are',
    { '': 'Known only as they come', yes: 'Published the day before' },
    { kind: 'switch', blank: '' },
  ),
];

const device = section(
  'Device',
  choice('device', 'It is', { battery: 'A battery', car: 'A car' }, { isLocal }),
  row(number('capacity', 'Capacity'), number('level', 'Level at the start', { value: '0' })),
  row(
    number('maxCharge', 'Most to charge a slot'),
    when('device=battery', number('maxDischarge', 'Most to discharge')),
    when('device=car', number('target', 'Level to leave with')),
  ),
  when(
    ON_FILE,
    when(
      'device=car',
      row(
        text('startsAt', 'Plugs in at', { value: '18:00' }),
        number('ticks', 'For how many slots'),
      ),
    ),
  ),
  row(
    percent('chargeEfficiency', 'Efficiency in', { blank: '100' }),
    when('device=battery', percent('dischargeEfficiency', 'Efficiency out', { blank: '100' })),
  ),
  hint('Amounts are energy in one slot, in the unit that prices are for.'),
  labelFields(text('unit', 'Unit', { value: 'kWh', blank: 'none' })),
  collapsible(
    'More options',
    row(
      number('minCharge', 'Least to charge', { blank: '0' }),
      number('buyFee', 'Fee a unit bought', { blank: '0' }),
    ),
    row(
      number('maxImport', 'Most from the grid', noLimit),
      number('maxExport', 'Most to the grid', noLimit),
    ),
    number('sellFee', 'Without an export price, export earns the price less', { blank: 'not set' }),
    row(
      number('wearCost', 'Wear a unit delivered', { blank: '0' }),
      number('minLevel', 'Reserve', { blank: '0' }),
    ),
  ),
);

const prices = section(
  'Prices',
  list('prices', 'Known prices, from this slot on', { isLocal }),
  list('forecasts', 'Forecasts for the slots after those', { isLocal, blank: 'none' }),
  when(
    'forecasts',
    list('history.prices', 'Past prices, up to the slot before this', { blank: 'none' }),
    when(
      'history.prices',
      list('history.forecasts', 'What was forecast for them', { blank: 'nothing' }),
      number('history.slotsPerDay', 'Slots in a day', { value: '24' }),
    ),
  ),
);

export const fields = [device, when(BY_HAND, prices)];
