/**
 * The entry point of the child process that handles one upload. The service kills it afterwards.
 */
import { getPriority, setPriority } from 'node:os';
import { makeReport } from '../backtest/backtest.js';
import { listColumns } from '../backtest/http/columns.js';
import { filesOf } from '../backtest/http/form.js';
import { type Upload, type UploadAnswer, watchLimits } from '../backtest/http/upload.js';
import { attempt, Problem } from '../errors.js';
import { backtests } from './backtest.js';

const LOW_PRIORITY = 10;

// Lower this process's priority, so that a backtest does not slow the service's ticks.
setPriority(Math.max(getPriority(), LOW_PRIORITY));
process.once('message', (upload: Upload) => {
  void answer(upload)
    .then(
      (result): UploadAnswer => ({ json: JSON.stringify(result) }),
      (error: Error) => (error instanceof Problem ? { problem: error.toJSON() } : { bug: error }),
    )
    .then((message) => process.send!(message));
});

async function answer(upload: Upload): Promise<object> {
  const { problem, limits } = upload;
  const backtest = backtests.find(({ name }) => name === problem);
  const { file, ...others } = await filesOf(upload, Object.keys(backtest?.otherFiles ?? {}));
  const options = { ...upload.options, ...others, maxBytes: limits.unpackedBytes };
  const onProgress = watchLimits(limits, (...progress) => process.send!({ progress }));
  if (!backtest) return listColumns(file, options, limits.historyRows, onProgress);
  const replay = await backtest.run(file, options, onProgress);
  const report = makeReport(replay);
  const request = attempt(() => replay.request());
  if (!(request instanceof Problem)) return { ...report, request };
  report.results.notes.push(`There is no request to deploy. ${request.message}`);
  return report;
}
