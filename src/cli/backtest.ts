import { readFile, stat } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { Command, Option } from 'commander';
import { type FileOptions, type Observation, readHistory } from '../table/history.js';
import { fileNote, resultNotes, resultRows } from '../backtest/report.js';
import { type Case, summarise } from '../backtest/scores.js';
import { playWindows, type SearchSettings } from '../backtest/search.js';
import { playSkiRentals, type SkiRentalSettings } from '../backtest/ski-rental.js';
import { limits } from '../limits.js';
import { formatTable, numberArgument, wholeArgument, withProgress } from './terminal.js';

interface SharedOptions extends FileOptions {
  confidence?: number;
  json?: boolean;
}

interface Run {
  unit: 'windows' | 'rentals';
  settings: { confidence: number };
  rowsPerCase: number;
  play: (observations: Observation[]) => Iterable<Case>;
}

const DEFAULT_CONFIDENCE = 0.9;
const positive = numberArgument(
  'a number above 0, with a decimal point',
  (value) => value >= 1 / limits.magnitude && value <= limits.magnitude,
);
const chance = numberArgument('between 0 and 1, such as 0.9', (value) => value > 0 && value < 1);

export function backtestCommand(): Command {
  const search = fileCommand('search', 'sell or buy over each window of a price history', 'prices')
    .requiredOption('--window <rows>', 'prices in a window', wholeArgument(2, 1e9))
    .addOption(
      new Option('--side <side>', 'what to do in each window')
        .choices(['sell', 'buy'])
        .default('sell'),
    )
    .action((path: string, options: SharedOptions & Pick<SearchSettings, 'window' | 'side'>) => {
      const settings = { window: options.window, side: options.side, ...forecastSettings(options) };
      const play: Run['play'] = (observations) => playWindows(observations, settings);
      return backtest(path, options, {
        unit: 'windows',
        settings,
        rowsPerCase: settings.window,
        play,
      });
    });

  const skiRental = fileCommand(
    'ski-rental',
    'rent or buy for each duration in a history',
    'durations',
  )
    .requiredOption('--buy-cost <money>', 'the price of buying', positive)
    .option('--rent-cost <money>', 'the rent for one billing day', positive, 1)
    .option('--period <units>', "the file's units in one billing day", positive, 1)
    .option('--group <column>', 'forecast each group from its own history')
    .option('--learner', 'also try the adaptive learner, which is slower', false)
    .action((path: string, options: SharedOptions & Omit<SkiRentalSettings, 'confidence'>) => {
      const { buyCost, rentCost, period, learner } = options;
      const settings = { buyCost, rentCost, period, learner, ...forecastSettings(options) };
      const play: Run['play'] = (observations) => playSkiRentals(observations, settings);
      return backtest(path, options, { unit: 'rentals', settings, rowsPerCase: 1, play });
    });

  return new Command('backtest')
    .description('watch the rules on your own history')
    .addCommand(withFileOptions(search))
    .addCommand(withFileOptions(skiRental));
}

function fileCommand(name: string, description: string, values: string): Command {
  return new Command(name)
    .description(description)
    .argument('<file>', 'a CSV file, or - for standard input')
    .requiredOption('--column <name>', `the column of ${values}`);
}

function withFileOptions(command: Command): Command {
  const oneOf = (flags: string, description: string, values: string[]): Option =>
    new Option(flags, description).choices(values);
  return command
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

function forecastSettings({ lower, upper, confidence }: SharedOptions): {
  confidence: number;
  ownForecasts: boolean;
} {
  const ownForecasts = lower !== undefined || upper !== undefined;
  if (ownForecasts && confidence === undefined) {
    throw new Error("Say how sure the file's forecasts are with --confidence, such as 0.8.");
  }
  return { confidence: confidence ?? DEFAULT_CONFIDENCE, ownForecasts };
}

async function backtest(path: string, options: SharedOptions, run: Run): Promise<void> {
  const bytes = await readInput(path);
  const { file, results } = withProgress((show) => {
    const { observations, file } = readHistory(bytes, options, (share) => show('Reading', share));
    const total = observations.length / run.rowsPerCase;
    return {
      file,
      results: summarise(run.play(observations), (done) => show('Deciding', done / total)),
    };
  });
  if (options.json) {
    console.log(JSON.stringify({ file, settings: run.settings, results }, null, 2));
    return;
  }
  const notes = resultNotes(results, run.unit, run.settings.confidence);
  console.log([fileNote(file), '', formatTable(resultRows(results)), '', ...notes].join('\n'));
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
