/** The backtest of selling or buying: its options, and how they become a replay. */
import { SessionRequest } from '../../../../schemas/index.js';
import { counted } from '../../../answers/wording.js';
import type { Backtest } from '../../../backtest/backtest.js';
import { intervalOptions, readIntervalSettings } from '../../../backtest/intervals.js';
import { option, optionsSchema, type OptionValues } from '../../../backtest/options.js';
import { pickValues, requestOptions } from '../../../backtest/request-options.js';
import { columnOption, fileOptions } from '../../../backtest/shared-options.js';
import {
  columnName,
  positiveNumber,
  timeOfDay,
  wholeNumber,
} from '../../../backtest/value-types.js';
import { fieldProblem } from '../../../errors.js';
import { openFile } from '../../../table/files/open.js';
import { readSeries } from '../../../table/series/series.js';
import { readLots } from '../maths/trading/order.js';
import { assertLimit } from '../sessions/settings.js';
import { nextSession, replayWindows } from './replay.js';
import { readTicks } from './ticks.js';
import type { TradingSettings } from './trading.js';
import { cutWindows, type Windows } from './windows.js';

const DEFAULT_PATHS = 45;
const DEFAULT_HALF_LIFE = 15;

const OTHER_PLANS = ['learnerId', 'context', 'advised', 'solver', 'epsilon'] as const;
const requestFields = requestOptions(
  SessionRequest,
  ['id', 'prediction', 'ticks', 'deadline', 'sized', ...OTHER_PLANS],
  {
    minPrice: 'a fixed lower bound (default: from the history)',
    maxPrice: 'a fixed upper bound',
    objective: 'what to make lowest (default: shortfall for paths, else ratio)',
    maxPerTick: 'the most that one row may trade',
    lotSize: 'trade whole lots of this size',
    onOutOfBounds:
      'accept trades a lone price beyond the bounds, as power spikes call for (default: confirm)',
  },
);
const windowSize = wholeNumber(2, 1e9);

const schema = optionsSchema({
  column: columnOption('prices', { required: true }),
  window: option('prices in a window', windowSize),
  ticks: option('the same', windowSize, { conflicts: ['window'] }),
  startsAt: option('start each window at this time of day', timeOfDay),
  ...requestFields,
  forecast: option('a point forecast of each price, made before its window', columnName),
  paths: option(`past windows to learn from (default: ${DEFAULT_PATHS})`, wholeNumber(1, 1e6)),
  halfLife: option(
    `a window this much older counts half (default: ${DEFAULT_HALF_LIFE})`,
    positiveNumber,
  ),
  ...intervalOptions,
  ...fileOptions,
});
type Options = OptionValues<typeof schema>;

export const searchBacktest: Backtest<Options> = {
  name: 'search',
  description: 'sell or buy over each window of a price history',
  options: schema,

  async run(bytes, options, onProgress) {
    const settings = readSettings(options);
    const reading = { ...options, usesTimeOfDay: options.startsAt !== undefined };
    const read = readSeries(await openFile(bytes, options), reading, onProgress);
    const cut = cutWindows(readTicks(read, options.from), settings);
    if (cut.leftOut > 0) {
      read.file.remarks.push(
        `Left out ${counted(cut.leftOut, 'window')} with a missing row or forecast, or a change of the clocks.`,
      );
    }
    if (read.hasTimeOfDay && options.startsAt === undefined) {
      read.file.remarks.push(
        'Windows were cut by counting rows. If yours begin at a time of day, give it with --starts-at.',
      );
    }
    const withWindows = (needed: number): Windows => {
      if (cut.windows.length >= needed) return cut;
      const check = settings.ownForecasts ? '--lower and --upper' : '--starts-at and --forecast';
      throw fieldProblem(
        '/window',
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
  const { paths = DEFAULT_PATHS, halfLife = DEFAULT_HALF_LIFE, startsAt } = options;
  const window = options.window ?? options.ticks;
  if (window === undefined) {
    throw fieldProblem('/window', 'Say how many prices make a window with --window.');
  }
  const terms = pickValues(options, requestFields);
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
