/** What a problem supplies for its backtest. A backtest does no I/O, so a command or a route can run it. */
import { fieldProblem } from '../errors.js';
import type { FileReport, History } from '../table/history.js';
import type { FileOptions } from '../table/options.js';
import type { Progress } from '../terminal.js';
import { parseInstant } from './calendar.js';
import type { Results } from './compare.js';
import type { OptionsSchema } from './options.js';

export interface Backtest<Options extends SharedOptions = SharedOptions> {
  name: string;
  description: string;
  options: OptionsSchema;
  /** The help for each further file that it can take, by the name of its flag or form part. */
  otherFiles?: Record<string, string>;
  /** `options` is what `readOptions` returns for that schema, with the other files' bytes. */
  run(bytes: Buffer, options: Options, onProgress: Progress): Promise<Replay>;
}

export interface SharedOptions extends FileOptions {
  /** Rows before this date are only history. */
  from?: string;
}

export interface NotedResults extends Results {
  /** What the replay assumed or left out. These come before the verdict. */
  notes: string[];
  /** What to do today. */
  lead?: string;
  /** Findings that are shown only with `--all`. */
  details: string[];
  /** What to buy at the end of the file, for each group. */
  today?: Advice[];
}

export interface Advice {
  /** Null without `--group`. */
  group: string | null;
  /** The rule that the group's verdict advises. */
  rule: string;
  buy: number;
  /** For rentals: the day on which the rule buys, or null for never, and the price of `buy`. */
  buyDay?: number | null;
  price?: number | null;
  /** For fleets. */
  pricePerPeriod?: number;
}

/** What `--json` prints. */
export interface Report {
  file: FileReport & { summary: string };
  settings: object;
  results: NotedResults;
}

/**
 * A backtest whose file has been read. `results` and `request` can fail independently: a file that
 * is too short to score may still give a request.
 */
export interface Replay {
  file: FileReport;
  settings: object;
  results(): NotedResults;
  /** The request body that deploys whento's rule. */
  request(): object;
}

export function makeReport(replay: Replay): Report {
  const results = replay.results();
  const { file, settings } = replay;
  return { file: { ...file, summary: file.remarks.join(' ') }, settings, results };
}

/** The instant from which `--from` scores, or −∞. */
export function scoredFrom({ observations, clock, hasDates }: History, from?: string): number {
  if (from === undefined) return -Infinity;
  if (!hasDates) {
    throw fieldProblem('/from', '--from needs dates. Name their column with --date-column.');
  }
  const instant = parseInstant(clock, from);
  if (observations.at(-1)!.start! >= instant) return instant;
  throw fieldProblem('/from', 'The file ends before that date. Set an earlier --from.');
}
