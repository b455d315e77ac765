/** Makes a command of a backtest: reads the file, shows progress and prints. */
import { readFile, stat } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { Command } from 'commander';
import { badInput } from '../errors.js';
import { limits } from '../limits.js';
import { fileNote } from '../table/report.js';
import { withProgress } from '../terminal.js';
import { type Backtest, makeReport, type SharedOptions } from './backtest.js';
import { formatReport } from './report.js';

type Options = SharedOptions & { all?: boolean; json?: boolean; request?: boolean };

export function commandFor(backtest: Backtest): Command {
  const command = new Command(backtest.name)
    .description(backtest.description)
    .argument('<file>', 'a CSV file or a workbook, which may be zipped, or - for standard input')
    .option('--all', 'show every rule and column')
    .option('--json', 'print the figures as JSON')
    .option('--request', "print only the request body that deploys whento's rule");
  for (const option of backtest.options) command.addOption(option);
  return command.action(async (path: string, options: Options) => {
    let fileSummary: string | undefined;
    const output = withProgress(async (show) => {
      const replay = await backtest.run(await readInput(path), options, show);
      fileSummary = fileNote(replay.file);
      if (options.request) return JSON.stringify(replay.request());
      const report = makeReport(replay);
      if (options.json) return JSON.stringify(report, null, 2);
      fileSummary = undefined;
      return formatReport(report, options.all);
    });
    // Only the text says how the file was read. Beside JSON or a failure, that goes to standard error.
    console.log(await output.finally(() => fileSummary && console.error(fileSummary)));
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
