/** Sends files to a backtest, and follows its progress. */
import type { BacktestLine, BacktestReport } from '../../../schemas/index.js';
import { flagName } from '../../answers/wording.js';
import type { ProblemDetails } from '../../errors.js';
import { quoteForShell } from '../../input/quoting.js';
import { NO_ANSWER, Refusal, send, toParameters, withQuery } from '../api.js';

export async function runBacktest(
  problem: string,
  files: Record<string, File>,
  flags: object,
  onProgress: (phase: string, share: number) => void,
  signal: AbortSignal,
): Promise<BacktestReport> {
  const body = new FormData();
  for (const [name, file] of Object.entries(files)) body.append(name, file);
  const headers = { accept: 'application/x-ndjson' };
  const path = withQuery(`backtests/${problem}`, flags);
  const response = await send(path, { method: 'POST', headers, body, signal });
  for await (const line of linesOf(response)) {
    const { progress, report, error } = JSON.parse(line) as BacktestLine;
    if (report) return report;
    if (error) throw Refusal.from(error as ProblemDetails);
    if (progress) onProgress(progress.phase, progress.share);
  }
  throw new Refusal(NO_ANSWER);
}

/** The command that does the same, in the folder that holds the files. */
export function commandFor(problem: string, files: Record<string, File>, flags: object): string {
  const { file, ...others } = files;
  const paths = Object.entries(others).map(([part, { name }]) => [part, `./${name}`]);
  const words = toParameters({ ...Object.fromEntries(paths), ...flags }).flatMap(([name, text]) => {
    const isSwitch = typeof (flags as Record<string, unknown>)[name] === 'boolean';
    if (isSwitch) return text === 'true' ? [flagName(name)] : [];
    return [`${flagName(name)}=${quoteForShell(text)}`];
  });
  return ['npx whento backtest', problem, quoteForShell(`./${file!.name}`), ...words].join(' ');
}

/** Ends early if the connection is lost. */
async function* linesOf({ body }: Response): AsyncGenerator<string> {
  const reader = body!.pipeThrough(new TextDecoderStream()).getReader();
  let partial = '';
  for (;;) {
    const chunk = await reader.read().catch(() => undefined);
    if (chunk?.value === undefined) return;
    const lines = (partial + chunk.value).split('\n');
    partial = lines.pop()!;
    yield* lines;
  }
}
