/** The backtest of a car or a battery: its options, and how they become a replay. */
import { BatteryDecisionRequest } from '../../../../schemas/index.js';
import { type Backtest, readObservations } from '../../../backtest/backtest.js';
import { option, optionsSchema, type OptionValues } from '../../../backtest/options.js';
import { pickValues, requestOptions } from '../../../backtest/request-options.js';
import { columnOption, fileOptions } from '../../../backtest/shared-options.js';
import {
  columnName,
  positiveNumber,
  timeOfDay,
  toggle,
  wholeNumber,
} from '../../../backtest/value-types.js';
import { fieldProblem } from '../../../errors.js';
import { limits } from '../../../limits.js';
import { loadHighs } from '../../../solve/highs.js';
import { type DeviceFields, readDevice } from '../read.js';
import { Market, type Stay } from './market.js';
import { planFromNow, planLastWindow } from './next-request.js';
import { replayBattery } from './replay.js';

const requestFields = requestOptions(BatteryDecisionRequest, ['slots', 'history'], {
  level: 'what a battery holds at the start, or a car as it plugs in (default: 0)',
  maxCharge: 'the most energy that it can draw in one row: 11 kW for 15 minutes is 2.75',
});

const schema = optionsSchema({
  column: columnOption('prices', { required: true }),
  forecast: option('a forecast of each price, made before its day or stay began', columnName),
  known: option("each day's prices are published before it begins", toggle, {
    conflicts: ['forecast'],
  }),
  load: option('the energy that the site uses in each row, less its solar output', columnName),
  sellPrice: option('what a unit sent to the grid earns (default: the price)', columnName),
  ...requestFields,
  startsAt: option('for a car: when it plugs in', timeOfDay),
  ticks: option('for a car: how many rows it stays', wholeNumber(1, limits.batterySlots)),
  target: option('for a car: what it must hold as it leaves', positiveNumber),
  ...fileOptions,
});
type Options = OptionValues<typeof schema>;

export const batteryBacktest: Backtest<Options> = {
  name: 'battery',
  description: 'charge a car, or run a battery, through a history of prices',
  options: schema,

  async run(bytes, options, onProgress) {
    const terms = readTerms(options);
    const stay = readStay(options, terms);
    const device = readDevice(terms);
    const history = await readObservations(bytes, { ...options, holds: 'prices' }, onProgress);
    const market = new Market(history);
    if (/mwh/i.test(history.file.column)) {
      history.file.remarks.push(
        'Prices are for a MWh, so amounts, loads and fees must be in MWh too.',
      );
    }
    const { known = false } = options;
    const from = history.observations[history.firstScored]!.start!;
    const trial = { market, device, level: terms.level, stay, known, highs: await loadHighs() };
    return {
      file: history.file,
      settings: { ...terms, ...stay, known, slotsPerDay: market.history.slotsPerDay },
      results: () => replayBattery(trial, from, onProgress),
      request: () => ({ ...terms, ...(known ? planLastWindow : planFromNow)(market, stay) }),
    };
  },
};

function readTerms(options: Options): DeviceFields & { level: number } {
  const terms = pickValues(options, requestFields);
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
  return { ...terms, capacity, level, maxCharge };
}

function readStay({ startsAt, ticks, target }: Options, terms: DeviceFields): Stay | undefined {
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
