/** Makes a command of a backtest: reads the file, shows progress and prints. */
import { readFile, stat } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { setFlagsFromString } from 'node:v8';
import { Command } from 'commander';
import { limits } from '../limits.js';
import { withProgress } from '../terminal.js';
import { type Backtest, badInput, type SharedOptions } from './backtest.js';
import { formatReport } from './report.js';

type Options = SharedOptions & { json?: boolean; request?: boolean };

export function commandFor(backtest: Backtest): Command {
  const command = new Command(backtest.name)
    .description(backtest.description)
    .argument('<file>', 'a CSV file or a workbook, which may be zipped, or - for standard input')
    .option('--json', 'print the figures as JSON')
    .option('--request', "print only the request body that deploys whento's rule");
  for (const option of backtest.options) command.addOption(option);
  return command.action(async (path: string, options: Options) => {
    // By default V8 lets garbage grow to several times the rows that a long file keeps in memory.
    setFlagsFromString('--heap-growing-percent=20');
    const bytes = await readInput(path);
    const output = await withProgress(async (show) => {
      const replay = await backtest.run(bytes, options, show);
      if (options.request) return JSON.stringify(replay.request());
      const { file, settings } = replay;
      const { notes, ...results } = replay.results();
      if (options.json) return JSON.stringify({ file, settings, results }, null, 2);
      return formatReport(file, results, notes);
    });
    console.log(output);
  });
}

async function readInput(path: string): Promise<Buffer> {
  const assertFits = (size: number): void => {
    if (size <= limits.fileBytes) return;
    throw badInput(`The file is over ${limits.fileBytes} bytes. Split it up.`);
  };
  const unreadable = (cause: unknown): never => {
    throw new Error(`Cannot read ${path}.`, { cause });
  };
  if (path !== '-') assertFits((await stat(path).catch(unreadable)).size);
  const bytes = await (path === '-' ? buffer(process.stdin) : readFile(path)).catch(unreadable);
  assertFits(bytes.length);
  return bytes;
}
