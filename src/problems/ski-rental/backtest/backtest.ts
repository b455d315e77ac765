/** The rent-or-buy backtest: its flags, and how they become a replay. */
import { SkiRentalPolicyRequest } from '../../../../schemas/index.js';
import { flag, match, oneOf, period, periods } from '../../../backtest/arguments.js';
import { type Backtest, readObservations } from '../../../backtest/backtest.js';
import {
  countDaysByClock,
  inFileUnits,
  type Period,
  periodIn,
} from '../../../backtest/calendar.js';
import {
  type IntervalOptions,
  intervalOptions,
  readIntervalSettings,
} from '../../../backtest/intervals.js';
import { columnOption, fileOptions, groupOption, spanOptions } from '../../../backtest/options.js';
import { requestFields } from '../../../backtest/request-fields.js';
import { badInput } from '../../../errors.js';
import { loadHighs } from '../../../solve/highs.js';
import { RentalReplay } from './replay.js';

interface Options extends IntervalOptions {
  period?: Period;
  freePeriods?: Period;
  algorithm?: (typeof ALGORITHMS)[number];
  learner: boolean;
}

const fields = requestFields(SkiRentalPolicyRequest, ['prediction', 'daysRented', 'algorithm'], {
  objective: 'what to make lowest (default: shortfall for history, else ratio)',
  abandonChance: 'use this chance, and not the share of --abandoned rows',
  maxDrawRatio: 'a cap on the ratio of any single draw',
});
/** The other algorithms cannot take samples. */
const ALGORITHMS = ['randomized', 'deterministic', 'worst-case'] as const;

export const skiRentalBacktest: Backtest<Options> = {
  name: 'ski-rental',
  description: 'rent or buy for each duration in a history',
  options: [
    columnOption('durations'),
    ...spanOptions(),
    ...fields.options,
    oneOf('--algorithm <name>', 'deterministic has no draw (default: randomized)', ALGORITHMS),
    flag(
      '--period <length>',
      "one billing day: 1d, 1h, 5m, 30s, or a number of the file's units (default: 1d for dates and units, else 1)",
      period,
    ),
    flag('--free-periods <length>', 'billing days, or such as 300s, that cost nothing', periods),
    groupOption(),
    flag('--still-open <column=value>', 'marks rentals that have not ended', match),
    flag('--abandoned <column=value>', 'marks cases that were never needed again', match),
    flag('--learner', 'also try the adaptive learner, which is slower').default(false),
    ...intervalOptions(),
    ...fileOptions(),
  ],

  async run(bytes, options, onProgress) {
    const terms = { rentCost: 1, algorithm: options.algorithm, ...fields.read(options) };
    if (terms.buyCost === undefined && !terms.tiers) {
      throw badInput('Give the price with --buy-cost, or with --tiers.');
    }

    const intervals = readIntervalSettings(options);
    const read = await readObservations(bytes, { ...options, holds: 'durations' }, onProgress);
    const day = periodIn(read, options.period);
    const { start, timeZone, dateColumn = start } = options;
    const hasOwnTimes = start && dateColumn === start && read.file.hasDates;
    if (hasOwnTimes && timeZone) countDaysByClock(read, day);
    const free = options.freePeriods;
    const instead = '--free-periods as a number of billing days';
    const freePeriods =
      typeof free === 'object' ? inFileUnits(read.file, free, instead) / day : free;
    const settings = { period: day, freePeriods, learner: options.learner, ...intervals };
    const replay = new RentalReplay(read, terms, settings, await loadHighs());
    const isGrouped = options.group !== undefined;
    return {
      file: read.file,
      settings: { ...terms, ...settings },
      results: () => replay.results(isGrouped, onProgress),
      request: () => (isGrouped ? replay.requests() : replay.requests()['']!),
    };
  },
};
