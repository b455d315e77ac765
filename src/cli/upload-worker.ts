/** The entry of the process that reads one uploaded file. The service ends it. */
import { getPriority, setPriority } from 'node:os';
import { parseArguments } from '../backtest/arguments.js';
import { type Backtest, makeReport } from '../backtest/backtest.js';
import { fileOptions } from '../backtest/options.js';
import { overMemory, overTime, type Upload, type UploadAnswer } from '../backtest/upload.js';
import type { Limits } from '../config.js';
import { attempt, Refusal } from '../errors.js';
import { listColumns } from '../table/preview.js';
import type { Progress } from '../terminal.js';
import { loadBacktests } from './backtest.js';

const LOW_PRIORITY = 10;
const CHECK_MS = 200;
/** A step is judged by its pace once it has run for this share of the time limit. */
const WARM_UP = 0.1;

// Ticks come before backtests.
setPriority(Math.max(getPriority(), LOW_PRIORITY));
process.once('message', (upload: Upload) => {
  void answer(upload)
    .then(
      (result): UploadAnswer => ({ json: JSON.stringify(result) }),
      (bug: Error) => (bug instanceof Refusal ? { refusal: bug.toJSON() } : { bug }),
    )
    .then((message) => process.send!(message));
});

async function answer({ problem, words, bytes, limits }: Upload): Promise<object> {
  const maxBytes = limits.unpackedBytes;
  if (!problem) return listColumns(bytes, parseArguments(fileOptions(), words), maxBytes);
  const [backtest] = (await loadBacktests(problem)) as [Backtest];
  const options = { ...parseArguments(backtest.options, words), maxBytes };
  const replay = await backtest.run(bytes, options, watchLimits(limits));
  const report = makeReport(replay);
  const request = attempt(() => replay.request());
  if (!(request instanceof Refusal)) return { ...report, request };
  report.results.notes.push(`There is no request to deploy. ${request.message}`);
  return report;
}

/** Refuses as soon as the pace shows that the time will not do, and not when it has run out. */
function watchLimits(limits: Limits): Progress {
  const allowed = limits.backtestSeconds * 1000;
  let [step, began, checked] = ['', 0, 0];
  return (label, share) => {
    const now = performance.now();
    if (label !== step) [step, began] = [label, now];
    if (now - checked < CHECK_MS) return;
    checked = now;
    if (process.memoryUsage.rss() > limits.backtestMegabytes * 2 ** 20) throw overMemory(limits);
    const taken = now - began;
    const isTooSlow = share > 0 && taken > WARM_UP * allowed && taken / share > 2 * allowed;
    if (isTooSlow) throw overTime(limits);
  };
}
