/** The fleet's backtest: its options, and how they become a replay. */
import { FleetDecisionRequest } from '../../../../schemas/index.js';
import { count } from '../../../answers/wording.js';
import { type Backtest, readObservations } from '../../../backtest/backtest.js';
import { parseInstant } from '../../../backtest/calendar.js';
import { option, optionsSchema, type OptionValues } from '../../../backtest/options.js';
import { pickValues, requestOptions } from '../../../backtest/request-options.js';
import {
  columnOption,
  fileOptions,
  groupOption,
  spanOptions,
  stillOpenOption,
} from '../../../backtest/shared-options.js';
import { columnName, positiveLength, toggle, wholeNumber } from '../../../backtest/value-types.js';
import { fieldProblem } from '../../../errors.js';
import { limits } from '../../../limits.js';
import { loadHighs } from '../../../solve/highs.js';
import { assertUsageFits, readGrowth, readTerms } from '../read.js';
import { lookBackOf, shortestTerm } from '../maths/terms.js';
import { scoreRules } from './score.js';
import { countRentals, readColumn } from './usage.js';

const WEEKS_IN_TERM = 52;

const requestFields = requestOptions(FleetDecisionRequest, ['usage'], {
  owned: 'units held throughout, which no rule pays for',
  expiring: 'the parts of --owned that end, counted from the end of the file',
  changes: 'known changes in demand, counted from the end of the file',
  prediction: 'a forecast of growth for every review, in place of what is learned',
  maxLoss: "the most that each of whento's calendars may cost",
});

const schema = optionsSchema({
  column: columnOption('usage'),
  sum: option('add up the rows of each period, and count a period with none as 0', toggle),
  ...spanOptions,
  units: option('how many units each rental is for (default: one)', columnName, {
    conflicts: ['column'],
  }),
  ...requestFields,
  period: option("such as 1h or 1d (default: the file's step, or 1d for rentals)", positiveLength),
  review: option(
    'the periods between decisions (default: a 52nd of the shortest term)',
    wholeNumber(1, limits.usagePeriods),
  ),
  group: groupOption,
  stillOpen: stillOpenOption,
  ...fileOptions,
});
type Options = OptionValues<typeof schema>;

export const fleetBacktest: Backtest<Options> = {
  name: 'fleet',
  description: 'how many units to own or commit to, from a history of use',
  options: schema,

  async run(bytes, options, onProgress) {
    const { rentCost, ...rest } = pickValues(options, requestFields);
    if ((rest.term ?? rest.offers) === undefined || rentCost === undefined) {
      throw fieldProblem(
        '/term',
        'Give the periods for which a unit lasts with --term or --offers, and its rent for one with --rent-cost.',
      );
    }
    const sent = { rentCost, ...rest };
    const terms = readTerms(sent);
    const review = options.review ?? Math.ceil(shortestTerm(terms) / WEEKS_IN_TERM);
    const growth = readGrowth(sent.prediction);
    const isRentals = options.column === undefined;
    if (isRentals && options.sum) {
      throw fieldProblem('/sum', '--sum needs --column. Rentals are counted without it.');
    }

    const holds = isRentals ? 'durations' : 'usage';
    const history = await readObservations(bytes, { ...options, holds }, onProgress);
    const usage = (isRentals ? countRentals : readColumn)(history, options);
    for (const series of usage.groups.values()) {
      if (series.length > limits.usagePeriods) {
        throw fieldProblem(
          '/period',
          `The file spans ${count(series.length)} periods, above the limit of ${count(limits.usagePeriods)}. Set a longer --period.`,
        );
      }
      assertUsageFits(series, terms);
    }

    const from = options.from === undefined ? undefined : parseInstant(history.clock, options.from);
    const first =
      from === undefined
        ? lookBackOf(terms)
        : Math.max(1, usage.starts!.filter((time) => time < from).length);
    const isGrouped = options.group !== undefined;
    const trial = { ...usage, isGrouped, first, review, terms, forecast: growth?.forecast };
    const highs = await loadHighs();
    return {
      file: history.file,
      settings: {
        ...sent,
        review,
        periodSeconds: usage.periodMs ? usage.periodMs / 1000 : null,
      },
      results: () => scoreRules(trial, highs, onProgress),
      request(): object {
        const bodies = [...usage.groups].map(
          ([name, used]) => [name, { ...sent, usage: [...used] }] as const,
        );
        return isGrouped ? Object.fromEntries(bodies) : bodies[0]![1];
      },
    };
  },
};
