import type { Command } from 'commander';
import { SkiRentalPolicyRequest } from '../../../../schemas/index.js';
import {
  match,
  nonNegative,
  period,
  positive,
  records,
  share,
} from '../../../backtest/arguments.js';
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
import { summarise } from '../../../backtest/scores.js';
import { jsonChecker } from '../../../input/validate.js';
import { type Period, periodIn } from '../../../table/cells/period.js';
import { withProgress } from '../../../terminal.js';
import { SkiRentalBacktest, type SkiRentalSettings } from './replay.js';

type Options = SharedOptions &
  Omit<SkiRentalSettings, 'confidence' | 'period'> & { period?: Period };

const PRICES = ['buyCost', 'rentCost', 'rentRates', 'rentCredit', 'ownCost', 'tiers'] as const;
const AIMS = [
  'objective',
  'maxRobustness',
  'maxShortfall',
  'maxDrawRatio',
  'abandonChance',
  'explain',
] as const;

export function skiRentalCommand(): Command {
  const command = fileCommand(
    'ski-rental',
    'rent or buy for each duration in a history',
    'durations',
  )
    .option('--start <column>', 'with --end, in place of --column: when each rental began')
    .option('--end <column>', 'when it ended; empty if it is still open')
    .option('--buy-cost <money>', 'the price of buying', positive)
    .option('--rent-cost <money>', 'the rent for one billing day', positive, 1)
    .option('--rent-rates <days:cost,…>', 'longer rates', records('7:450,28:1200', 'days', 'cost'))
    .option('--rent-credit <share>', 'the share of the rent paid that comes off the price', share)
    .option('--own-cost <money>', 'the cost of a day once bought', nonNegative)
    .option(
      '--tiers <name:buy:own,…>',
      'in place of --buy-cost and --own-cost',
      records('idle:2:0.5,off:9:0', 'name', 'buyCost', 'ownCost'),
    )
    .option(
      '--period <length>',
      "one billing day: 1d, 1h, 5m, 30s, or a number of the file's units (default: 1d for dates and units, else 1)",
      period,
    )
    .option('--free-periods <count>', 'billing days at the start that cost nothing', nonNegative)
    .option('--group <column>', 'decide each group from its own history')
    .option('--still-open <column=value>', 'marks rentals that have not ended', match)
    .option('--abandoned <column=value>', 'marks cases that were never needed again', match)
    .option(
      '--abandon-chance <chance>',
      'use this chance, and not the share of --abandoned rows',
      share,
    )
    .option('--learner', 'also try the adaptive learner, which is slower', false)
    .option('--max-draw-ratio <ratio>', 'a cap on the ratio of any single draw', positive);
  return withFileOptions(withGoalOptions(command, 'history')).action(backtest);
}

async function backtest(path: string, options: Options): Promise<void> {
  if (options.buyCost === undefined && !options.tiers) {
    throw new Error('Give the price with --buy-cost, or with --tiers.');
  }
  const terms = jsonChecker(SkiRentalPolicyRequest)(pick(options, ...PRICES, ...AIMS));
  const forecasts = forecastSettings(options);
  const { observations, file } = await readObservations(path, { ...options, holds: 'durations' });
  const settings = {
    ...terms,
    period: periodIn({ observations, file }, options.period),
    ...pick(options, 'freePeriods', 'learner'),
    ...forecasts,
  };
  const { loadHighs } = await import('../../../solve/highs.js');
  const test = new SkiRentalBacktest(observations, settings, await loadHighs());
  if (options.request) {
    const requests = test.requests();
    return console.log(
      JSON.stringify(options.group === undefined ? requests.get('') : Object.fromEntries(requests)),
    );
  }
  const results = withProgress((show) => ({
    ...summarise(test.cases(), { onCase: (done) => show('Deciding', done / observations.length) }),
    bestFixedDayTotal: test.bestFixedDayTotal(),
  }));
  printResults(options, 'rentals', { file, settings, results });
}
