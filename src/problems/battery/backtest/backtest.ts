/** The backtest of a car or a battery: its options, and how they become a replay. */
import { BatteryDecisionRequest, type BatteryDevice } from '../../../../schemas/index.js';
import { type Backtest, readObservations } from '../../../backtest/backtest.js';
import { option, optionsSchema, type OptionValues } from '../../../backtest/options.js';
import { pickValues, requestOptions } from '../../../backtest/request-options.js';
import { columnOption, fileOptions } from '../../../backtest/shared-options.js';
import {
  anyNumber,
  anyText,
  columnName,
  numberWhere,
  oneOf,
  positiveNumber,
  timeOfDay,
  toggle,
  wholeNumber,
} from '../../../backtest/value-types.js';
import { withoutNoise } from '../../../core/numbers.js';
import { fieldProblem } from '../../../errors.js';
import { limits } from '../../../limits.js';
import { loadHighs } from '../../../solve/highs.js';
import { readDevice } from '../read-devices.js';
import { needsSellPrice, readConnection } from '../read.js';
import { Market, type Stay } from './market.js';
import { replayBattery } from './replay.js';
import { type BatteryTrial, lastRequest } from './requests.js';

/** The fields of a request, but for its slots and its history. */
type Terms = Omit<BatteryDecisionRequest, 'slots'> & BatteryDevice;

const POWER_LIMITS = ['maxCharge', 'minCharge', 'maxDischarge', 'maxImport', 'maxExport'] as const;

const requestFields = requestOptions(
  BatteryDecisionRequest,
  ['slots', 'history', 'devices', 'sellPrice', 'peakSoFar', 'chargeFromGrid', 'dischargeToGrid'],
  {
    level: 'what a battery holds at the start, or a car as it plugs in (default: 0)',
    maxCharge: 'the most energy that it can draw in one row: 11 kW for 15 minutes is 2.75',
    maxDischarge: 'the most that it can deliver in one row (default: 0, for a car)',
    minCharge: 'a row charges nothing, or at least this',
    maxImport: 'the most that the site may draw in one row',
    maxExport: 'the most that it may export in one row; any more surplus is lost',
    sellFee: "in place of --sell-price: export earns the row's price less this",
    peakCost: "the price of each calendar month's highest draw for one hour, such as for a kW",
    endValue: 'the value of a unit left at the end of each day (default: it plans a day further)',
  },
);

const trueOrFalse = oneOf('boolean', ['true', 'false']);

const schema = optionsSchema({
  column: columnOption('prices', { required: true }),
  forecast: option('a forecast of each price, made before its day or stay began', columnName),
  known: option("each day's prices are published before it begins", toggle, {
    conflicts: ['forecast'],
  }),
  load: option('the energy that the site uses in each row, without the device', columnName),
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
  ...requestFields,
  chargeFromGrid: option('false if it may store only the surplus', trueOrFalse),
  dischargeToGrid: option('false if it may cover only the load', trueOrFalse),
  startsAt: option('for a car: when it plugs in', timeOfDay),
  ticks: option('for a car: how many rows it stays', wholeNumber(1, limits.batterySlots)),
  target: option('for a car: what it must hold as it leaves', positiveNumber),
  ...fileOptions,
});
type Options = OptionValues<typeof schema>;

export const batteryBacktest: Backtest<Options> = {
  name: 'battery',
  description: 'charge a car, or run a battery, through a history of prices and loads',
  options: schema,

  async run(bytes, options, onProgress) {
    const given = readTerms(options);
    const stay = readStay(options, given);
    const sellColumn = given.sellPrice === undefined ? options.sellPrice : undefined;
    const reading = { ...options, sellPrice: sellColumn, holds: 'prices' } as const;
    const history = await readObservations(bytes, reading, onProgress);
    if (/mwh/i.test(history.file.column)) {
      history.file.remarks.push(
        'Prices are for a MWh, so amounts, loads and fees must be in MWh too.',
      );
    }
    const { known = false, buyTax } = options;
    const isSoldUntaxed = buyTax && options.sellPrice === undefined;
    const untaxedSellFee = isSoldUntaxed ? (given.sellFee ?? 0) : undefined;
    const market = new Market(history, { buyTax, untaxedSellFee });
    const { slotsPerDay } = market.history;
    // A peak is priced for one hour, so its requests must say how long a slot is.
    const hours = given.peakCost && slotsPerDay !== 24 ? 24 / slotsPerDay : undefined;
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
    const from = history.observations[history.firstScored]!.start!;
    return {
      file: history.file,
      settings: { ...given, ...stay, buyTax, known, slotsPerDay },
      results: () => replayBattery(trial, from, onProgress),
      request: () => ({ ...terms, ...lastRequest(trial) }),
    };
  },
};

function readTerms(options: Options): Terms {
  const terms: Partial<Terms> = pickValues(options, requestFields);
  const { capacity, maxCharge, level = 0 } = terms;
  if (capacity === undefined || maxCharge === undefined) {
    throw fieldProblem(
      '/capacity',
      'Say what it holds with --capacity, and what it can draw in one row with --max-charge.',
    );
  }
  if (level < 0 || level > capacity) {
    throw fieldProblem('/level', '--level must be from 0 to --capacity.');
  }
  if (maxCharge < (terms.minCharge ?? 0)) {
    throw fieldProblem(
      '/minCharge',
      '--min-charge is above --max-charge. Each is the energy of one row, not a power.',
    );
  }
  const sellPrice = anyNumber.parse(options.sellPrice ?? '');
  if (sellPrice !== undefined) terms.sellPrice = sellPrice;
  if (options.chargeFromGrid === 'false') terms.chargeFromGrid = false;
  if (options.dischargeToGrid === 'false') terms.dischargeToGrid = false;
  return { ...terms, capacity, level, maxCharge };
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
