/** The backtest of selling or buying: its flags, and how they become a replay. */
import { SessionRequest } from '../../../../schemas/index.js';
import { counted } from '../../../answers/wording.js';
import { flag, positive, timeOfDay } from '../../../backtest/arguments.js';
import { type Backtest, readObservations } from '../../../backtest/backtest.js';
import {
  type IntervalOptions,
  intervalOptions,
  readIntervalSettings,
} from '../../../backtest/intervals.js';
import { columnOption, fileOptions } from '../../../backtest/options.js';
import { requestFields } from '../../../backtest/request-fields.js';
import { badInput } from '../../../errors.js';
import { wholeArgument } from '../../../terminal.js';
import { readLots } from '../maths/trading/order.js';
import { assertLimit } from '../sessions/settings.js';
import { nextSession, replayWindows } from './replay.js';
import type { TradingSettings } from './trading.js';
import { cutWindows, type Windows } from './windows.js';

interface Options extends IntervalOptions {
  paths: number;
  halfLife: number;
  startsAt?: number;
  window?: number;
  ticks?: number;
}

const OTHER_PLANS = ['learnerId', 'context', 'advised', 'solver', 'epsilon'] as const;
const fields = requestFields(SessionRequest, ['id', 'prediction', 'ticks', ...OTHER_PLANS], {
  minPrice: 'a fixed lower bound (default: from the history)',
  maxPrice: 'a fixed upper bound',
  objective: 'what to make lowest (default: shortfall for paths, else ratio)',
  maxPerTick: 'the most that one row may trade',
  lotSize: 'trade whole lots of this size',
  onOutOfBounds: 'reject trades only what it must at a price outside the bounds',
});
const rows = wholeArgument(2, 1e9);

export const searchBacktest: Backtest<Options> = {
  name: 'search',
  description: 'sell or buy over each window of a price history',
  options: [
    columnOption('prices').makeOptionMandatory(),
    flag('--window <number>', 'prices in a window', rows),
    flag('--ticks <number>', 'the same', rows).conflicts('window'),
    flag('--starts-at <hh:mm>', 'start each window at this time of day', timeOfDay),
    ...fields.options,
    flag('--forecast <column>', 'a point forecast of each price, made before its window'),
    flag('--paths <number>', 'past windows to learn from', wholeArgument(1, 1e6)).default(45),
    flag('--half-life <number>', 'a window this much older counts half', positive).default(15),
    ...intervalOptions(),
    ...fileOptions(),
  ],

  async run(bytes, options, onProgress) {
    const settings = readSettings(options);
    const read = await readObservations(bytes, options, onProgress);
    const cut = cutWindows(read, settings);
    if (cut.leftOut > 0) {
      read.file.remarks.push(
        `Left out ${counted(cut.leftOut, 'window')} with a missing row or forecast, or a change of the clocks.`,
      );
    }
    const withWindows = (needed: number): Windows => {
      if (cut.windows.length >= needed) return cut;
      const check = settings.ownForecasts ? '--lower and --upper' : '--starts-at and --forecast';
      throw badInput(
        `This takes ${counted(needed, 'whole window')}, and the file has ${cut.windows.length}. Set a smaller --window, or check ${check}.`,
      );
    };
    return {
      file: read.file,
      settings,
      results: () => replayWindows(withWindows(2), settings, onProgress),
      request: () => nextSession(withWindows(1), settings),
    };
  },
};

function readSettings(options: Options): TradingSettings {
  const { paths, halfLife, startsAt, window = options.ticks } = options;
  if (window === undefined) throw badInput('Say how many prices make a window with --window.');
  const terms = fields.read(options);
  const hasNoRatios = terms.maxPerTick !== undefined || (terms.minPrice ?? 1) <= 0;
  const settings: TradingSettings = {
    window,
    startsAt,
    side: 'sell',
    ...readIntervalSettings(options),
    paths,
    halfLife,
    ...(hasNoRatios && { objective: 'shortfall' }),
    ...terms,
  };
  assertLimit({ quantity: 1, ...settings, ticks: window });
  if (terms.lotSize) readLots(terms.quantity ?? 1, terms.lotSize, 0);
  return settings;
}
