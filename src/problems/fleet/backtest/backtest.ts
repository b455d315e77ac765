/** The fleet's backtest: its options, and how they become a replay. */
import { count, Words } from '../../../answers/wording.js';
import { type Backtest, scoredFrom } from '../../../backtest/backtest.js';
import { periodMsOf } from '../../../backtest/calendar.js';
import { option, optionsSchema, type OptionValues } from '../../../backtest/options.js';
import { type PriceListOptions, termsByGroup } from '../../../backtest/price-list.js';
import { pickValues } from '../../../backtest/request-options.js';
import {
  columnOption,
  fileOptions,
  groupOption,
  priceListFile,
  spanOptions,
  stillOpenOption,
} from '../../../backtest/shared-options.js';
import { columnName, positiveLength, toggle, wholeNumber } from '../../../backtest/value-types.js';
import { fieldProblem } from '../../../errors.js';
import { limits } from '../../../limits.js';
import { loadHighs } from '../../../solve/highs.js';
import { openFile } from '../../../table/files/open.js';
import type { History } from '../../../table/history.js';
import { readRentals } from '../../../table/rentals/rentals.js';
import { readSeries } from '../../../table/series/series.js';
import type { Progress } from '../../../terminal.js';
import { lookBackOf, shortestTerm } from '../maths/terms.js';
import { assertUsageFits, readGrowth, readTerms } from '../read.js';
import { COMMITMENT_ROWS, isMoney } from './bills.js';
import { type Usage, usageByPeriod } from './periods.js';
import { countRentals } from './rentals.js';
import { scoreRules } from './score.js';
import { termFields, toRequestFields } from './terms.js';

const WEEKS_IN_TERM = 52;

const schema = optionsSchema({
  column: columnOption('usage'),
  sum: option('add up the rows of each period, and count a period with none as 0', toggle),
  ...spanOptions,
  units: option('how many units each rental is for (default: one)', columnName, {
    conflicts: ['column'],
  }),
  ...termFields,
  period: option("such as 1h or 1d (default: the file's step, or 1d for rentals)", positiveLength),
  review: option(
    'the periods between decisions (default: a 52nd of the shortest term)',
    wholeNumber(1, limits.usagePeriods),
  ),
  group: groupOption,
  stillOpen: stillOpenOption,
  ...fileOptions,
});
type Options = OptionValues<typeof schema> & PriceListOptions;

export const fleetBacktest: Backtest<Options> = {
  name: 'fleet',
  description: 'how many units to own or commit to, from a history of use',
  options: schema,
  otherFiles: priceListFile,

  async run(bytes, options, onProgress) {
    const { history, usage } = await readUsage(bytes, options, onProgress);
    const { periodMs, starts } = usage;
    const flags = pickValues(options, termFields);
    const termsOf = await termsByGroup(history, termFields, options, (listed) => {
      const sent = toRequestFields({ ...flags, ...listed }, periodMs);
      return { sent, terms: readTerms(sent), forecast: readGrowth(sent.prediction)?.forecast };
    });
    const groups = Array.from(usage.groups, ([name, used]) => ({
      name,
      used,
      ...termsOf.get(name)!,
    }));
    for (const { used, terms } of groups) {
      if (used.length > limits.usagePeriods) {
        throw fieldProblem(
          '/period',
          `The file spans ${count(used.length)} periods, above the limit of ${count(limits.usagePeriods)}. Set a longer --period.`,
        );
      }
      assertUsageFits(used, terms);
    }

    const allTerms = [...new Set(groups.map(({ terms }) => terms))];
    const shortest = Math.min(...allTerms.map(shortestTerm));
    const review = options.review ?? Math.ceil(shortest / WEEKS_IN_TERM);
    const from = scoredFrom(history, options.from);
    const first =
      options.from === undefined
        ? Math.max(...allTerms.map(lookBackOf))
        : Math.max(1, starts!.filter((time) => time < from).length);
    const isGrouped = options.group !== undefined;
    const isSpend = options.column !== undefined && isMoney(history);
    const words = new Words(groups[0]!.sent.labels);
    const trial = { groups, periodMs, starts, isGrouped, isSpend, words, first, review };
    const highs = await loadHighs();
    return {
      file: history.file,
      settings: {
        ...(options.priceList ? flags : groups[0]!.sent),
        review,
        periodSeconds: periodMs ? periodMs / 1000 : null,
      },
      results: () => scoreRules(trial, highs, onProgress),
      request(): object {
        const bodies = groups.map(
          ({ name, sent, used }) => [name, { ...sent, usage: [...used] }] as const,
        );
        return isGrouped ? Object.fromEntries(bodies) : bodies[0]![1];
      },
    };
  },
};

async function readUsage(
  bytes: Buffer,
  options: Options,
  onProgress: Progress,
): Promise<{ history: History; usage: Usage }> {
  const { column, sum, period } = options;
  const source = await openFile(bytes, options);
  if (column === undefined) {
    if (sum) throw fieldProblem('/sum', '--sum needs --column. Rentals are counted without it.');
    const rentals = readRentals(source, options, onProgress);
    return { history: rentals, usage: countRentals(rentals, period) };
  }
  const periodMs = periodMsOf(period);
  const reading = { ...options, ignored: COMMITMENT_ROWS, usesTimeOfDay: period !== undefined };
  const series = readSeries(source, reading, onProgress);
  return { history: series, usage: usageByPeriod(series, { sum, periodMs }) };
}
