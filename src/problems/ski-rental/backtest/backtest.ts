/** The rent-or-buy backtest: its options, and how they become a replay. */
import { SkiRentalPolicyRequest } from '../../../../schemas/index.js';
import { type Backtest, scoredFrom } from '../../../backtest/backtest.js';
import { countDaysByClock, inFileUnits, periodIn } from '../../../backtest/calendar.js';
import { intervalOptions, readIntervalSettings } from '../../../backtest/intervals.js';
import { option, optionsSchema, type OptionValues } from '../../../backtest/options.js';
import { type PriceListOptions, termsByGroup } from '../../../backtest/price-list.js';
import { pickValues, requestOptions } from '../../../backtest/request-options.js';
import {
  columnOption,
  fileOptions,
  groupOption,
  priceListFile,
  spanOptions,
  stillOpenOption,
} from '../../../backtest/shared-options.js';
import {
  columnName,
  lengthOrZero,
  oneOf,
  positiveLength,
  rowMatch,
  toggle,
} from '../../../backtest/value-types.js';
import { fieldProblem } from '../../../errors.js';
import { loadHighs } from '../../../solve/highs.js';
import { openFile } from '../../../table/files/open.js';
import { readRentals } from '../../../table/rentals/rentals.js';
import { Policies } from './policies.js';
import { RentalReplay } from './replay.js';

const requestFields = requestOptions(
  SkiRentalPolicyRequest,
  ['prediction', 'daysRented', 'algorithm'],
  {
    objective: 'what to make lowest (default: shortfall for history, else ratio)',
    abandonChance: 'use this chance, and not the share of --abandoned rows',
    maxDrawRatio: 'a cap on the ratio of any single draw',
  },
);
/** The other algorithms cannot take samples. */
const ALGORITHMS = ['randomized', 'deterministic', 'worst-case'] as const;

const schema = optionsSchema({
  column: columnOption('durations'),
  ...spanOptions,
  ...requestFields,
  algorithm: option('deterministic has no draw (default: randomized)', oneOf('name', ALGORITHMS)),
  period: option(
    "one billing day: 1d, 1h, 5m, 30s, or a number of the file's units (default: 1d for dates and units, else 1)",
    positiveLength,
  ),
  freePeriods: option('billing days, or such as 300s, that cost nothing', lengthOrZero),
  group: groupOption,
  stillOpen: stillOpenOption,
  abandoned: option('marks cases that were never needed again', rowMatch),
  learner: option(
    'also try a learner with the intervals, which is slower (default: false)',
    toggle,
  ),
  body: option(
    'what --request prints in place of a decision: a new learner, or its past rentals',
    oneOf('name', ['learner', 'outcomes'] as const),
  ),
  id: option('with --body outcomes: your own id of each rental (default: its row)', columnName),
  ...intervalOptions,
  ...fileOptions,
});
type Options = OptionValues<typeof schema> & PriceListOptions;

export const skiRentalBacktest: Backtest<Options> = {
  name: 'ski-rental',
  description: 'rent or buy for each duration in a history',
  options: schema,
  otherFiles: priceListFile,

  async run(bytes, options, onProgress) {
    const flags = {
      rentCost: 1,
      algorithm: options.algorithm,
      ...pickValues(options, requestFields),
    };
    const intervals = readIntervalSettings(options);
    const read = readRentals(await openFile(bytes, options), options, onProgress);
    const highs = await loadHighs();
    const policies = await termsByGroup(read, requestFields, options, (listed) => {
      const terms = { ...flags, ...listed };
      if (terms.buyCost !== undefined || terms.tiers) return new Policies(terms, highs);
      throw fieldProblem('/buyCost', 'Give the price with --buy-cost, or with --tiers.');
    });
    const day = periodIn(read, options.period);
    const { start, timeZone, dateColumn = start } = options;
    const hasOwnTimes = start && dateColumn === start && read.hasDates;
    if (hasOwnTimes && timeZone) countDaysByClock(read, day);
    const free = options.freePeriods;
    const instead = '--free-periods as a number of billing days';
    const freePeriods =
      typeof free === 'object' ? inFileUnits(read, free, '/freePeriods', instead) / day : free;
    const { learner = false, body } = options;
    const settings = { period: day, freePeriods, learner, body, ...intervals };
    const replay = new RentalReplay(read, policies, settings, scoredFrom(read, options.from));
    const isGrouped = options.group !== undefined;
    return {
      file: read.file,
      settings: { ...flags, ...settings },
      results: () => replay.results(isGrouped, onProgress),
      request: () => (isGrouped ? replay.requests() : replay.requests()['']!),
    };
  },
};
