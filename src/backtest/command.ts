/** What the two backtest commands share: the flags for a file, reading it, and printing the results. */
import { readFile, stat } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { setFlagsFromString } from 'node:v8';
import { Command, Option } from 'commander';
import { limits } from '../limits.js';
import { openTable } from '../table/files/open.js';
import {
  type FileOptions,
  type FileReport,
  type Observation,
  readHistory,
} from '../table/history.js';
import { fileNote } from '../table/report.js';
import { formatTable, withProgress, withStatus } from '../terminal.js';
import { chance, matches, nonNegative, oneOf, positive } from './arguments.js';
import { resultNotes, resultRows } from './report.js';
import type { Results } from './scores.js';

export interface SharedOptions extends FileOptions {
  confidence?: number;
  json?: boolean;
  request?: boolean;
}

const DEFAULT_CONFIDENCE = 0.9;

export function fileCommand(name: string, description: string, values: string): Command {
  const column = new Option('--column <name>', `the column of ${values}, by name or by number`);
  // Durations may come from a start and an end instead.
  return new Command(name)
    .description(description)
    .argument('<file>', 'a CSV file or a workbook, which may be zipped, or - for standard input')
    .addOption(column.makeOptionMandatory(values !== 'durations'));
}

/** Each is the request's field of the same name. */
export function withGoalOptions(command: Command, rule: string): Command {
  return command
    .addOption(
      oneOf(
        '--objective <measure>',
        `what to make lowest (default: shortfall for ${rule}, else ratio)`,
        ['ratio', 'shortfall'],
      ),
    )
    .option('--max-robustness <ratio>', 'a cap on the worst ratio', positive)
    .option('--max-shortfall <money>', 'a cap on the worst gap to hindsight', nonNegative)
    .option('--explain', 'with --request: ask for an explanation too')
    .option('--request', `print only the request body that deploys the ${rule} rule`);
}

export function withFileOptions(command: Command): Command {
  return command
    .option('--where <column=value>', 'keep only such rows; may repeat', matches)
    .option('--sheet <name>', 'the sheet of a workbook, by name or by number')
    .option('--lower <column>', "the lower bounds of the file's own forecasts")
    .option('--upper <column>', 'their upper bounds')
    .option('--confidence <chance>', `of the intervals (default: ${DEFAULT_CONFIDENCE})`, chance)
    .option('--json', 'print the figures as JSON')
    .optionsGroup('For what the file leaves open:')
    .option('--date-column <name>', 'the column that orders the rows')
    .addOption(oneOf('--date-order <order>', 'how to read 01/02/03', ['dmy', 'mdy', 'ymd']))
    .addOption(
      oneOf('--order <order>', 'take the rows so, and ignore dates', [
        'oldest-first',
        'newest-first',
      ]).conflicts(['dateColumn', 'dateOrder']),
    )
    .addOption(oneOf('--decimal <mark>', 'how to read 1,234', ['point', 'comma']))
    .option('--delimiter <character>', 'what parts the cells; "tab" for a tab', (text) =>
      ['tab', '\\t'].includes(text) ? '\t' : text || undefined,
    )
    .option('--encoding <name>', 'such as windows-1250');
}

export function forecastSettings({ lower, upper, confidence }: SharedOptions): {
  confidence: number;
  ownForecasts: boolean;
} {
  const ownForecasts = lower !== undefined || upper !== undefined;
  if (ownForecasts && confidence === undefined) {
    throw new Error("Say how sure the file's forecasts are with --confidence, such as 0.8.");
  }
  return { confidence: confidence ?? DEFAULT_CONFIDENCE, ownForecasts };
}

export async function readObservations(
  path: string,
  options: FileOptions,
): Promise<{ observations: Observation[]; file: FileReport }> {
  // By default V8 lets garbage grow to several times the rows that a long file keeps in memory.
  setFlagsFromString('--heap-growing-percent=20');
  const input = await readInput(path);
  const { bytes, settled } = await withStatus('Opening', () => openTable(input, options));
  return withProgress((show) =>
    readHistory(bytes, { ...options, ...settled }, (share) => show('Reading', share)),
  );
}

export function printResults(
  { json, group }: SharedOptions,
  unit: 'windows' | 'rentals',
  report: { file: FileReport; settings: { confidence: number }; results: Results },
): void {
  const { file, settings, results } = report;
  if (json) return console.log(JSON.stringify(report, null, 2));
  const notes = resultNotes(results, unit, settings.confidence, group !== undefined);
  console.log([fileNote(file), '', formatTable(resultRows(results)), '', ...notes].join('\n'));
}

/** The options that were given, of those named. */
export function pick<Options, Name extends keyof Options>(
  options: Options,
  ...names: Name[]
): Pick<Options, Name> {
  const given = names.filter((name) => options[name] !== undefined);
  return Object.fromEntries(given.map((name) => [name, options[name]])) as Pick<Options, Name>;
}

async function readInput(path: string): Promise<Buffer> {
  const assertFits = (size: number): void => {
    if (size > limits.fileBytes) {
      throw new Error(`The file is over ${limits.fileBytes} bytes. Split it up.`);
    }
  };
  const unreadable = (cause: unknown): never => {
    throw new Error(`Cannot read ${path}.`, { cause });
  };
  if (path !== '-') assertFits((await stat(path).catch(unreadable)).size);
  const bytes = await (path === '-' ? buffer(process.stdin) : readFile(path)).catch(unreadable);
  assertFits(bytes.length);
  return bytes;
}
