import type { Warning } from '../src/errors.js';

/** What each warning means, for the OpenAPI document. The type requires an entry for every code. */
const meanings: Record<Warning['code'], string> = {
  prediction_rounded: 'Fractional days were rounded up.',
  prediction_clipped: 'A bound or a quantile was outside the possible values.',
  prediction_sorted: 'Quantiles crossed by under 1% of their spread, and were sorted.',
  prediction_outlived:
    '`daysRented` is past every sample, or past the end of a range. That weight now counts for any outcome.',
  prediction_unhelpful: 'The `drcr` is no better than `withoutPrediction`.',
  few_samples: 'There are under 100 samples, so `drcr` and `shortfall.expected` are optimistic.',
  confidence_misstated: "A learner's predictions hold clearly more or less often than they claim.",
  buying_never_pays: 'Owning is never cheaper than renting at these prices.',
  price_never_applies:
    'A rate, a tier or `rentCost` is never the cheapest, which often means a wrong unit.',
  history_too_short: 'The history is too short. The detail says how much is needed.',
  ladder_exceeds_max_robustness: 'So few limit orders cannot keep `maxRobustness`.',
  ladder_exceeds_max_shortfall: 'So few limit orders cannot keep `maxShortfall`.',
  guarantee_in_expectation: 'The session trades lots, so one run can do worse than its guarantee.',
  price_out_of_bounds:
    'A price left the bounds, so the guarantee does not hold. On a tick, that price is not yet confirmed.',
  lesson_skipped:
    'The session closed without teaching its learner, because the learner is gone or a price left the bounds.',
  seq_reused:
    'A tick was answered as a retry, but cannot be one: it has the last `seq` with another price, or a `seq` below the first. A feed has restarted, or two feeds share the session.',
  plan_unguarded: 'A session follows `paths` with no cap, so only the bounds limit its worst case.',
  paths_out_of_bounds:
    'Over a tenth of the prices in `paths` are outside the bounds, perhaps in another unit.',
  interval_of_several_prices:
    'With `maxPerTick`, an interval is right only if it holds every price at which hindsight trades.',
  guarantee_replaced: "The figures start from the caller's position, and replace all earlier ones.",
  cap_out_of_reach:
    "No amount keeps the cap from the caller's position, so the safest amount was given.",
  quantity_left: 'The session closed with some quantity untraded, because ticks were missed.',
  growth_learned:
    "A fleet's growth was learned from its usage, so `saving.expected` is an estimate.",
  growth_looks_like_units:
    "A fleet's growth is near its usage, so it may be a count of units and not a multiple.",
  confidence_too_low: "A fleet buys nothing only because the prediction's confidence is low.",
  max_loss_reached: '`maxLoss` reduced the purchase.',
  level_clipped: "A device's `level` was below 0, and was taken as 0.",
  level_above_capacity: "A device's `level` is above its `capacity`, so it cannot charge yet.",
  import_limit_exceeded: 'The site draws more than `maxImport`, and no device can cover that.',
  schedule_unproven:
    'The search ended before it proved the schedule best. `gap` says how much better another may be.',
  target_out_of_reach: 'A device falls short of a target. Each such device gets one warning.',
  cannot_charge: "`minCharge` is above every slot's `maxCharge`.",
  target_missing: 'A car has a reserve, which forces no charging, and no target.',
  history_in_another_unit:
    'Past and present figures, or buying and selling prices, differ so much that their units may differ.',
};

/** A Markdown list of every code with its meaning. */
export const warningList = Object.entries(meanings)
  .map(([code, meaning]) => `- \`${code}\`: ${meaning}`)
  .join('\n');
