/** Refuses a file of prices that holds several series, since their mixture is no market's history. */
import { type Labels, SERIES_NAME } from '../cells/labels.js';
import { fileError, quote, quoteSome } from '../file-error.js';
import { type Chronology, countTies } from '../time/chronology.js';

/**
 * A label that merely varies, such as a weekday or a source, makes no series. It does if its rows
 * share their times with others, are listed apart from them, or have prices of their own.
 */
export function assertOneSeries(
  all: readonly Labels[],
  prices: Float64Array,
  chronology: Chronology,
): void {
  // A label that hardly repeats is a row's own number or note.
  const varied = all.filter(
    ({ names, column }) =>
      names.length > 1 && (names.length <= prices.length / 2 || SERIES_NAME.test(column.words)),
  );
  const sharingTimes = labelsThatSplitTies(varied, chronology);
  const telling = varied.filter((labels) => {
    if (sharingTimes.includes(labels)) return true;
    const isNamedSo = SERIES_NAME.test(labels.column.words);
    if (!chronology.starts) return isNamedSo;
    const { overlaps, isListedApart, jumps } = compareSeries(labels, prices, chronology);
    return overlaps && (isNamedSo || isListedApart || jumps);
  });
  if (telling.length === 0) return;

  const nameOf = ({ column }: Labels): string => column.name || `${column.index + 1}`;
  const found = telling.map((labels) => `${quote(nameOf(labels))} (${quoteSome(labels.names)})`);
  const flags = telling.map((labels) => `--where ${quote(`${nameOf(labels)}=${labels.names[0]}`)}`);
  throw fileError(
    `The file holds several series, told apart by ${found.join(' and ')}. Choose one, as with ${flags.join(' ')}. If the rows are one series, set --order to take them as they stand.`,
  );
}

/** The columns that differ between rows of the same time. A few such ties are a clock change. */
function labelsThatSplitTies(varied: readonly Labels[], chronology: Chronology): Labels[] {
  const { starts: times, indices } = chronology;
  const repeatedDates = countTies(chronology);
  if (!times || repeatedDates < Math.max(2, indices.length / 10)) return [];
  const splitting = new Set<Labels>();
  let unsplit = 0;
  for (let place = 1; place < indices.length; place++) {
    const [before, at] = [indices[place - 1]!, indices[place]!];
    if (times[before] !== times[at]) continue;
    const differing = varied.filter((labels) => labels.idAt(before) !== labels.idAt(at));
    for (const labels of differing) splitting.add(labels);
    if (differing.length === 0) unsplit++;
  }
  // Trades share a second whatever their side, so there the labels leave many ties.
  return unsplit > repeatedDates / 10 ? [] : [...splitting];
}

function compareSeries(
  labels: Labels,
  prices: Float64Array,
  { indices, order }: Chronology,
): { overlaps: boolean; isListedApart: boolean; jumps: boolean } {
  const count = labels.names.length;
  const lastOf = new Int32Array(count).fill(-1);
  let [returns, blocks, across, within, level] = [0, 0, 0, 0, 0];
  indices.forEach((at, place) => {
    const [id, before] = [labels.idAt(at), indices[place - 1]];
    const last = lastOf[id]!;
    lastOf[id] = at;
    if (at === 0 || id !== labels.idAt(at - 1)) blocks++;
    if (
      last < 0 ||
      last === before ||
      Number.isNaN(prices[at]! + prices[last]! + prices[before!]!)
    ) {
      return;
    }
    returns++;
    across += Math.abs(prices[at]! - prices[before!]!);
    within += Math.abs(prices[at]! - prices[last]!);
    level += Math.abs(prices[at]!);
  });
  return {
    overlaps: returns > 1,
    isListedApart: order === 'sorted' && blocks === count && returns >= count,
    // Rarer switches are a tariff's bands, and smaller jumps are the spread between bid and ask.
    jumps: returns > indices.length / 3 && across > 5 * within && across > 0.02 * level,
  };
}
