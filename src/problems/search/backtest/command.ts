import { type Command, InvalidArgumentError, Option } from 'commander';
import { oneOf, positive } from '../../../backtest/arguments.js';
import {
  fileCommand,
  forecastSettings,
  pick,
  printResults,
  readObservations,
  type SharedOptions,
  withFileOptions,
  withGoalOptions,
} from '../../../backtest/command.js';
import { limits } from '../../../limits.js';
import { numberArgument, wholeArgument, withProgress } from '../../../terminal.js';
import { backtestSearch, nextSession } from './replay.js';
import type { SearchSettings } from './trading.js';

type Options = SharedOptions &
  Omit<SearchSettings, 'confidence' | 'window'> & {
    window?: number;
    ticks?: number;
    explain?: boolean;
  };

const TERMS = [
  'quantity',
  'maxPerTick',
  'minPrice',
  'maxPrice',
  'objective',
  'maxRobustness',
  'maxShortfall',
  'startsAt',
] as const;

const price = numberArgument(
  'a number, with a decimal point',
  (value) => Math.abs(value) <= limits.magnitude,
);

export function searchCommand(): Command {
  const rows = wholeArgument(2, 1e9);
  const command = fileCommand('search', 'sell or buy over each window of a price history', 'prices')
    .option('--window <rows>', 'prices in a window', rows)
    .addOption(new Option('--ticks <rows>', 'the same').argParser(rows).conflicts('window'))
    .option('--starts-at <hh:mm>', 'start each window at this time of day', timeOfDay)
    .addOption(oneOf('--side <side>', 'what to do in each window', ['sell', 'buy']).default('sell'))
    .option('--quantity <amount>', 'to trade in each window (default: 1)', positive)
    .option('--max-per-tick <amount>', 'the most that one row may trade', positive)
    .option('--min-price <price>', 'a fixed lower bound (default: from the history)', price)
    .option('--max-price <price>', 'a fixed upper bound', price)
    .option('--forecast <column>', 'a point forecast of each price, made before its window')
    .option('--paths <count>', 'past windows to learn the time from', wholeArgument(1, 1e6), 45)
    .option('--half-life <windows>', 'a window this much older counts half', positive, 15);
  return withFileOptions(withGoalOptions(command, 'paths')).action(backtest);
}

async function backtest(path: string, options: Options): Promise<void> {
  const settings = settingsOf(options);
  if (options.request && options.forecast !== undefined) {
    throw new Error(
      "--request cannot know the next window's forecast. Make each path yourself, as that forecast plus one past window's errors.",
    );
  }
  const readsClock = options.startsAt !== undefined;
  const { observations, file } = await readObservations(path, { ...options, readsClock });
  if (options.request) {
    const request = nextSession(observations, settings);
    return console.log(JSON.stringify({ ...request, ...pick(options, 'explain') }));
  }
  const results = withProgress((show) =>
    backtestSearch(observations, settings, (share) => show('Deciding', share)),
  );
  printResults(options, 'windows', { file, settings, results });
}

function settingsOf(options: Options): SearchSettings {
  const { side, paths, halfLife, maxPerTick, minPrice = 1, window = options.ticks } = options;
  if (window === undefined) throw new Error('Say how many prices make a window with --window.');
  const hasNoRatios = maxPerTick !== undefined || minPrice <= 0;
  return {
    window,
    side,
    ...forecastSettings(options),
    paths,
    halfLife,
    ...(hasNoRatios && { objective: 'shortfall' }),
    ...pick(options, ...TERMS),
  };
}

function timeOfDay(text: string): number {
  const [, hour, minute = 0] = /^([01]?\d|2[0-3])(?::([0-5]\d))?$/.exec(text) ?? [];
  if (hour !== undefined) return 60 * Number(hour) + Number(minute);
  throw new InvalidArgumentError('It must be a time from 00:00 to 23:59.');
}
