/** Makes a command of a backtest: reads the file, shows progress and prints. */
import { readFile, stat } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { Command, InvalidArgumentError, Option } from 'commander';
import { flagName } from '../answers/wording.js';
import { badInput } from '../errors.js';
import { limits } from '../limits.js';
import { print, printError, withProgress } from '../terminal.js';
import { type Backtest, makeReport } from './backtest.js';
import { listOptions, readOptions } from './options.js';
import { formatReport } from './report.js';

type OutputFlags = { all?: boolean; json?: boolean; request?: boolean };

export function commandFor(backtest: Backtest): Command {
  const command = new Command(backtest.name)
    .description(backtest.description)
    .argument('<file>', 'a CSV file or a workbook, which may be zipped, or - for standard input')
    .option('--all', 'show every rule and column')
    .option('--json', 'print the figures as JSON')
    .option('--request', "print only the request body that deploys whento's rule");
  addFlags(command, backtest);
  return command.action(async (path: string, { all, json, request, ...flags }: OutputFlags) => {
    const options = await readFlags(backtest, flags);
    let fileSummary: string | undefined;
    const output = withProgress(async (show) => {
      const replay = await backtest.run(await readInput(path), options, show);
      fileSummary = replay.file.remarks.join(' ');
      if (request) return JSON.stringify(replay.request());
      const report = makeReport(replay);
      if (json) return JSON.stringify(report, null, 2);
      fileSummary = undefined;
      return formatReport(report, all);
    });
    // The text report includes the note on how the file was read. With JSON output, or after an
    // error, the note goes to standard error instead.
    print(await output.finally(() => fileSummary && printError(fileSummary)));
  });
}

/** The flags only collect text, which `readFlags` then parses. */
export function addFlags(command: Command, { options, otherFiles = {} }: Backtest): void {
  for (const [name, help] of Object.entries(otherFiles)) {
    command.option(`${flagName(name)} <file>`, help, onlyOnce);
  }
  for (const { usage, help, type, helpGroup } of listOptions(options)) {
    const flag = new Option(usage, help);
    if (type.schema.enum) flag.choices(type.schema.enum);
    if (type.placeholder) flag.argParser<unknown>(type.repeats ? collect : onlyOnce);
    if (helpGroup) flag.helpGroup(helpGroup);
    command.addOption(flag);
  }
}

export async function readFlags(
  { options, otherFiles = {} }: Backtest,
  flags: object,
): Promise<Record<string, unknown>> {
  const given = Object.entries(flags);
  const values = readOptions(
    options,
    Object.fromEntries(given.filter(([name]) => !(name in otherFiles))),
  );
  for (const [name, path] of given) {
    if (name in otherFiles) values[name] = await readInput(path);
  }
  return values;
}

function collect(text: string, earlier: unknown = []): string[] {
  return [...(earlier as string[]), text];
}

function onlyOnce(text: string, earlier: unknown): string {
  if (earlier === undefined) return text;
  throw new InvalidArgumentError('The flag takes one value, and was given twice.');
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
