/** The rent-or-buy backtest: its flags, and how they become a replay. */
import { SkiRentalPolicyRequest } from '../../../../schemas/index.js';
import { flag, match, period } from '../../../backtest/arguments.js';
import { type Backtest, badInput, readObservations } from '../../../backtest/backtest.js';
import {
  type IntervalOptions,
  intervalOptions,
  readIntervalSettings,
} from '../../../backtest/intervals.js';
import { columnOption, fileOptions, groupOption, spanOptions } from '../../../backtest/options.js';
import { requestFields } from '../../../backtest/request-fields.js';
import { type Period, periodIn } from '../../../table/cells/period.js';
import { numberArgument } from '../../../terminal.js';
import { RentalReplay } from './replay.js';

interface Options extends IntervalOptions {
  period?: Period;
  freePeriods?: number;
  learner: boolean;
}

const fields = requestFields(
  SkiRentalPolicyRequest,
  ['prediction', 'daysRented', 'algorithm', 'solver'],
  {
    objective: 'what to make lowest (default: shortfall for history, else ratio)',
    abandonChance: 'use this chance, and not the share of --abandoned rows',
    maxDrawRatio: 'a cap on the ratio of any single draw',
  },
);
const nonNegative = numberArgument('a number from 0 up', (value) => value >= 0);

export const skiRentalBacktest: Backtest<Options> = {
  name: 'ski-rental',
  description: 'rent or buy for each duration in a history',
  options: [
    columnOption('durations'),
    ...spanOptions(),
    ...fields.options,
    flag(
      '--period <length>',
      "one billing day: 1d, 1h, 5m, 30s, or a number of the file's units (default: 1d for dates and units, else 1)",
      period,
    ),
    flag('--free-periods <count>', 'billing days at the start that cost nothing', nonNegative),
    groupOption(),
    flag('--still-open <column=value>', 'marks rentals that have not ended', match),
    flag('--abandoned <column=value>', 'marks cases that were never needed again', match),
    flag('--learner', 'also try the adaptive learner, which is slower').default(false),
    ...intervalOptions(),
    ...fileOptions(),
  ],

  async run(bytes, options, onProgress) {
    const terms = { rentCost: 1, ...fields.read(options) };
    if (terms.buyCost === undefined && !terms.tiers) {
      throw badInput('Give the price with --buy-cost, or with --tiers.');
    }
    const { freePeriods, learner } = options;
    const intervals = readIntervalSettings(options);
    const read = await readObservations(bytes, { ...options, holds: 'durations' }, onProgress);
    const settings = { period: periodIn(read, options.period), freePeriods, learner, ...intervals };
    const { loadHighs } = await import('../../../solve/highs.js');
    const replay = new RentalReplay(read.observations, terms, settings, await loadHighs());
    const isGrouped = options.group !== undefined;
    return {
      file: read.file,
      settings: { ...terms, ...settings },
      results: () => replay.results(isGrouped, onProgress),
      request: () =>
        isGrouped ? Object.fromEntries(replay.requests()) : replay.requests().get('')!,
    };
  },
};
