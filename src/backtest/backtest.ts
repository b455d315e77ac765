/** What a problem supplies for its backtest. A backtest does no I/O, so a command or a route can run it. */
import { fieldProblem } from '../errors.js';
import { openTable } from '../table/files/open.js';
import { type History, readHistory } from '../table/history.js';
import type { FileOptions } from '../table/options.js';
import { fileNote } from '../table/report.js';
import type { FileReport } from '../table/table.js';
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

/**
 * `notes` say what was assumed or left out, and are always shown. `details` go with `--all`. `lead`
 * says what to do today, and comes before the verdict.
 */
export type NotedResults = Results & { notes: string[]; details: string[]; lead?: string };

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
  return { file: { ...file, summary: fileNote(file) }, settings, results };
}

/** The history of a file, and the index of its first row that is to be scored. */
export interface Observed extends History {
  firstScored: number;
}

export async function readObservations(
  packed: Buffer,
  options: SharedOptions,
  onProgress: Progress,
): Promise<Observed> {
  onProgress('Opening', 0);
  const { bytes, settled } = await openTable(packed, options);
  const history = readHistory(bytes, { ...options, ...settled }, onProgress);
  return { ...history, firstScored: findFirstScored(history, options.from) };
}

function findFirstScored({ observations, clock, file }: History, from?: string): number {
  if (from === undefined) return 0;
  if (!file.hasDates) {
    throw fieldProblem('/from', '--from needs dates. Name their column with --date-column.');
  }
  const instant = parseInstant(clock, from);
  const first = observations.findIndex(({ start }) => start! >= instant);
  if (first < 0) {
    throw fieldProblem('/from', 'The file ends before that date. Set an earlier --from.');
  }
  return first;
}
