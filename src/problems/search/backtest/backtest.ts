/** The backtest of selling or buying: its flags, and how they become a replay. */
import { InvalidArgumentError } from 'commander';
import { SessionRequest } from '../../../../schemas/index.js';
import { flag, positive } from '../../../backtest/arguments.js';
import { type Backtest, badInput, readObservations } from '../../../backtest/backtest.js';
import {
  type IntervalOptions,
  intervalOptions,
  readIntervalSettings,
} from '../../../backtest/intervals.js';
import { columnOption, fileOptions } from '../../../backtest/options.js';
import { requestFields } from '../../../backtest/request-fields.js';
import { wholeArgument } from '../../../terminal.js';
import { assertLimit } from '../sessions/settings.js';
import { nextSession, replayWindows } from './replay.js';
import type { TradingSettings } from './trading.js';

interface Options extends IntervalOptions {
  paths: number;
  halfLife: number;
  startsAt?: number;
  window?: number;
  ticks?: number;
}

const NOT_TERMS = ['id', 'prediction', 'ticks', 'learnerId', 'context', 'advised'] as const;
const NOT_REPLAYED = ['solver', 'epsilon', 'lotSize', 'seed', 'onOutOfBounds'] as const;
const fields = requestFields(SessionRequest, [...NOT_TERMS, ...NOT_REPLAYED], {
  minPrice: 'a fixed lower bound (default: from the history)',
  maxPrice: 'a fixed upper bound',
  objective: 'what to make lowest (default: shortfall for paths, else ratio)',
  maxPerTick: 'the most that one row may trade',
});
const rows = wholeArgument(2, 1e9);

export const searchBacktest: Backtest<Options> = {
  name: 'search',
  description: 'sell or buy over each window of a price history',
  options: [
    columnOption('prices').makeOptionMandatory(),
    flag('--window <rows>', 'prices in a window', rows),
    flag('--ticks <rows>', 'the same', rows).conflicts('window'),
    flag('--starts-at <hh:mm>', 'start each window at this time of day', timeOfDay),
    ...fields.options,
    flag('--forecast <column>', 'a point forecast of each price, made before its window'),
    flag('--paths <count>', 'past windows to learn from', wholeArgument(1, 1e6)).default(45),
    flag('--half-life <windows>', 'a window this much older counts half', positive).default(15),
    ...intervalOptions(),
    ...fileOptions(),
  ],

  async run(bytes, options, onProgress) {
    const settings = readSettings(options);
    const readsClock = options.startsAt !== undefined;
    const read = await readObservations(bytes, { ...options, readsClock }, onProgress);
    const { observations, file } = read;
    return {
      file,
      settings,
      results: () => replayWindows(observations, settings, onProgress),
      request(): object {
        if (options.forecast === undefined) return nextSession(observations, settings);
        throw badInput(
          "--request cannot know the next window's forecast. Make each path yourself, as that forecast plus one past window's errors.",
        );
      },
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
  return settings;
}

function timeOfDay(text: string): number {
  const [, hour, minute = 0] = /^([01]?\d|2[0-3])(?::([0-5]\d))?$/.exec(text) ?? [];
  if (hour !== undefined) return 60 * Number(hour) + Number(minute);
  throw new InvalidArgumentError('It must be a time from 00:00 to 23:59.');
}
