/** What the clouds' published formats say about a bill. */
import { percent } from '../../../answers/wording.js';
import { fieldProblem } from '../../../errors.js';
import { CHARGE_START } from '../../../table/header/names.js';
import type { History } from '../../../table/history.js';
import type { Match } from '../../../table/options.js';
import type { Series } from '../../../table/series/series.js';
import { HOUR_MS } from '../../../table/time/dates.js';

/** The rows that pay for a commitment. To count them as demand would buy that commitment again. */
export const COMMITMENT_ROWS: Match[] = Object.entries({
  CommitmentDiscountStatus: ['Unused'],
  ChargeCategory: ['Purchase'],
  ChargeType: ['UnusedReservation', 'UnusedSavingsPlan', 'Purchase'],
  'lineItem/LineItemType': ['RIFee', 'SavingsPlanRecurringFee', 'SavingsPlanUpfrontFee'],
  line_item_line_item_type: ['RIFee', 'SavingsPlanRecurringFee', 'SavingsPlanUpfrontFee'],
}).flatMap(([column, values]) => values.map((value) => ({ column, value })));

const MONEY = /cost|spend|\p{Sc}|\b(usd|eur)\b/iu;
const CLOUD_NAME =
  /\b(list|billed|effective|(un)?blended|amortized|pre ?tax) cost\b|^(total costs|cost in .*|cost usd|meter category|usage date.*)$/;
/** Some items, such as storage, are billed by the day even in an hourly bill. */
const MOST_IN_LONG_ROWS = 0.1;

export function isMoney({ table }: History): boolean {
  return MONEY.test(table.value.name);
}

export function isCloudBill(series: Series): boolean {
  const names = series.table.columns.map(({ words }) => words);
  if (names.some((name) => CHARGE_START.test(name))) return true;
  return isMoney(series) && names.some((name) => CLOUD_NAME.test(name));
}

/** A day's total hides its idle hours, in which a commitment is paid for and not used. */
export function assertHourly({ observations }: Series): void {
  let total = 0;
  let inLongRows = 0;
  for (const { start, end, value } of observations) {
    total += Math.abs(value);
    if (end! - start! >= 23 * HOUR_MS) inLongRows += Math.abs(value);
  }
  if (inLongRows <= MOST_IN_LONG_ROWS * total) return;
  throw fieldProblem(
    '/period',
    `Rows of a day or more hold ${percent(inLongRows / total)} of this cloud bill. Savings plans and reservations settle by the hour, so such rows hide idle hours and would commit too much. Export the bill by the hour. If your use is even through the day, set --period 1d.`,
  );
}
