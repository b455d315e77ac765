/** The backtest of a car or a battery: its options, and how they become a replay. */
import { BatteryDecisionRequest, type BatteryDevice } from '../../../../schemas/index.js';
import { type Backtest, scoredFrom } from '../../../backtest/backtest.js';
import { periodMsOf } from '../../../backtest/calendar.js';
import { option, optionsSchema, type OptionValues } from '../../../backtest/options.js';
import { fieldChecker, pickValues, requestOptions } from '../../../backtest/request-options.js';
import {
  columnOption,
  fileOptions,
  readingGroup,
  slotEdge,
} from '../../../backtest/shared-options.js';
import {
  anyNumber,
  anyText,
  columnName,
  numberWhere,
  oneOf,
  positiveLength,
  positiveNumber,
  timeOfDay,
  toggle,
  wholeNumber,
} from '../../../backtest/value-types.js';
import { withoutNoise } from '../../../core/numbers.js';
import { fieldProblem } from '../../../errors.js';
import { limits } from '../../../limits.js';
import { loadHighs } from '../../../solve/highs.js';
import { HOUR_MS } from '../../../table/time/dates.js';
import { readDevice } from '../read-devices.js';
import { needsSellPrice, readConnection } from '../read.js';
import { readColumns } from './columns.js';
import { Market, type Stay } from './market.js';
import { replayBattery } from './replay.js';
import { type BatteryTrial, lastRequest } from './requests.js';
import { joinOnSlots } from './site-slots.js';
import { Converter, currencyOf, energyOrPower, meterUnit, priceUnit } from './units.js';

/** The fields of a request, but for its slots and its history. */
type Terms = Omit<BatteryDecisionRequest, 'slots'> & BatteryDevice;

const POWER_LIMITS = ['maxCharge', 'minCharge', 'maxDischarge', 'maxImport', 'maxExport'] as const;
const MONEY_FLAGS = ['buyFee', 'sellFee', 'wearCost', 'peakCost', 'endValue'] as const;

const requestFields = requestOptions(
  BatteryDecisionRequest,
  ['slots', 'history', 'devices', 'sellPrice', 'peakSoFar', 'chargeFromGrid', 'dischargeToGrid'],
  {
    level: 'what a battery holds at the start, or a car as it plugs in (default: 0)',
    sellFee: "in place of --sell-price: export earns the slot's price less this",
    peakCost: "the price of each calendar month's highest draw for one hour, such as for a kW",
    endValue: 'the value of a unit left at the end of each day (default: it plans a day further)',
  },
);

const termFields = {
  ...requestFields,
  maxCharge: option(
    'the most that it can draw: a power such as 11kW, or the energy of one slot',
    energyOrPower,
  ),
  maxDischarge: option('the most that it can deliver (default: 0, for a car)', energyOrPower),
  minCharge: option('a slot charges nothing, or at least this', energyOrPower),
  maxImport: option('the most that the site may draw', energyOrPower),
  maxExport: option('the most that it may export; any more surplus is lost', energyOrPower),
};
const checkFields = fieldChecker(BatteryDecisionRequest);

const trueOrFalse = oneOf('boolean', ['true', 'false']);

const schema = optionsSchema({
  column: columnOption('prices', { required: true }),
  forecast: option('a forecast of each price, made before its day or stay began', columnName),
  known: option("each day's prices are published before it begins", toggle, {
    conflicts: ['forecast'],
  }),
  load: option(
    'the energy that the site uses in each row, or its power, without the device',
    columnName,
  ),
  solar: option('its solar output in each row, which is taken off the load', columnName),
  sellPrice: option(
    'what a unit sent to the grid earns: a number, or the header of a column',
    anyText('price'),
    { conflicts: ['sellFee'] },
  ),
  buyTax: option(
    'a share that is added to each price paid, before --buy-fee',
    numberWhere('a share from 0 to 1, such as 0.19', (share) => share >= 0 && share <= 1),
  ),
  counters: option("--load and --solar are a meter's running totals", toggle),
  unit: option(
    'of the amounts in flags; needed if a header names any unit but kWh, which is then converted',
    oneOf('unit', ['kWh', 'MWh', 'Wh']),
  ),
  priceUnit: option('of prices whose file names none, such as EUR/MWh or p/kWh', priceUnit),
  loadUnit: option('of --load, if its file names none', meterUnit),
  solarUnit: option('of --solar, if its file names none', meterUnit),
  period: option('the length of a slot, such as 1h (default: the finest step)', positiveLength),
  ...termFields,
  chargeFromGrid: option('false if it may store only the surplus', trueOrFalse),
  dischargeToGrid: option('false if it may cover only the load', trueOrFalse),
  startsAt: option('for a car: when it plugs in', timeOfDay),
  ticks: option('for a car: how many slots it stays', wholeNumber(1, limits.batterySlots)),
  target: option('for a car: what it must hold as it leaves', positiveNumber),
  ...fileOptions,
  pricesZone: option('as --file-zone, for the file of --prices', anyText('name'), readingGroup),
  pricesTimeMarks: option('as --time-marks, for the file of --prices', slotEdge, readingGroup),
});
type Options = OptionValues<typeof schema> & { prices?: Buffer };

export const batteryBacktest: Backtest<Options> = {
  name: 'battery',
  description: 'charge a car, or run a battery, through a history of prices and loads',
  options: schema,
  otherFiles: { prices: 'a second file that has --column and --forecast, joined by time' },

  async run(bytes, options, onProgress) {
    if (options.capacity === undefined || options.maxCharge === undefined) {
      throw fieldProblem(
        options.capacity === undefined ? '/capacity' : '/maxCharge',
        'Say what it holds with --capacity, and what it can draw with --max-charge.',
      );
    }
    const hasSellPrice = anyNumber.parse(options.sellPrice ?? '') !== undefined;
    const sellColumn = hasSellPrice ? undefined : options.sellPrice;
    const hasMoneyFlags =
      Number(options.sellPrice) > 0 || MONEY_FLAGS.some((name) => options[name]);
    const converter = new Converter(options.unit, hasMoneyFlags);
    const reading = {
      ...options,
      sellPrice: sellColumn,
      converter,
      periodMs: periodMsOf(options.period),
    };
    const columns = await readColumns(bytes, reading, onProgress);
    const site = joinOnSlots(columns, reading);
    const given = readTerms(options, converter, site.stepMs / HOUR_MS);
    const stay = readStay(options, given);
    const { known = false, buyTax } = options;
    const isSoldUntaxed = buyTax && options.sellPrice === undefined;
    const untaxedSellFee = isSoldUntaxed ? (given.sellFee ?? 0) : undefined;
    const market = new Market(site, { buyTax, untaxedSellFee });
    const { slotsPerDay } = market.history;
    // A peak is priced for one hour and a power is given for one, so such requests have `hours`.
    const isHourly =
      given.peakCost || POWER_LIMITS.some((name) => typeof options[name] === 'object');
    const hours = isHourly && slotsPerDay !== 24 ? 24 / slotsPerDay : undefined;
    const terms = hours ? forOneHour(given, hours) : given;
    const trial = {
      market,
      connection: readConnection(terms),
      device: readDevice(terms),
      stay,
      known,
      hours,
      highs: await loadHighs(),
    };
    if (sellColumn === undefined) assertExportPriced(trial);
    const prices = columns.get('column')!;
    const from = scoredFrom(prices, options.from);
    const currency = currencyOf(prices.table, options.priceUnit);
    return {
      file: site.file,
      settings: { ...given, ...stay, buyTax, known, slotsPerDay, unit: options.unit, currency },
      results: () => replayBattery(trial, from, onProgress),
      request: () => ({ ...terms, ...lastRequest(trial) }),
    };
  },
};

function readTerms(options: Options, converter: Converter, slotHours: number): Terms {
  const given = pickValues(options, termFields);
  for (const field of POWER_LIMITS) {
    if (given[field] !== undefined) given[field] = converter.ofLimit(given[field], slotHours);
  }
  const terms = checkFields<Terms>({ level: 0, ...given });
  const { capacity, maxCharge, level } = terms;
  if (level < 0 || level > capacity) {
    throw fieldProblem('/level', '--level must be from 0 to --capacity.');
  }
  if (maxCharge < (terms.minCharge ?? 0)) {
    throw fieldProblem(
      '/minCharge',
      '--min-charge is above --max-charge. Give each as a power, such as 4kW, or as the energy of one slot.',
    );
  }
  const sellPrice = anyNumber.parse(options.sellPrice ?? '');
  if (sellPrice !== undefined) terms.sellPrice = sellPrice;
  if (options.chargeFromGrid === 'false') terms.chargeFromGrid = false;
  if (options.dischargeToGrid === 'false') terms.dischargeToGrid = false;
  return terms;
}

function forOneHour(terms: Terms, hours: number): Terms {
  const scaled = { ...terms };
  for (const field of POWER_LIMITS) {
    if (terms[field] !== undefined) scaled[field] = withoutNoise(terms[field] / hours);
  }
  return scaled;
}

function assertExportPriced({ market, connection, device }: BatteryTrial): void {
  const situation = { connection, devices: [device], slots: [{}], history: market.history };
  if (!needsSellPrice(situation)) return;
  throw fieldProblem(
    '/sellPrice',
    'This site has a load and could export. Say what export earns with --sell-price, which may be 0, or with --sell-fee, which is 0 if it earns the whole price.',
  );
}

function readStay({ startsAt, ticks, target }: Options, terms: Terms): Stay | undefined {
  if (startsAt !== undefined && ticks !== undefined && target !== undefined) {
    if (target > terms.capacity) {
      throw fieldProblem(
        '/target',
        '--target is above --capacity. Give it as energy, not as a percentage.',
      );
    }
    return { startsAt, ticks, target };
  }
  if (terms.maxDischarge && (startsAt ?? ticks ?? target) === undefined) return undefined;
  throw fieldProblem(
    '/startsAt',
    'For a car, give all of --starts-at, --ticks and --target. For a battery, give --max-discharge and none of them.',
  );
}
