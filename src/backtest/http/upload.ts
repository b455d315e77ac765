/**
 * Reads an uploaded file in a worker process. A thread would not do: one large allocation past a
 * thread's memory limit can abort the whole service.
 */
import { fork } from 'node:child_process';
import { type ProblemDetails, Problem } from '../../errors.js';
import type { Progress } from '../../terminal.js';
import type { SharedOptions } from '../backtest.js';

type Limits = Record<
  'unpackedBytes' | 'historyRows' | 'backtestMegabytes' | 'backtestSeconds',
  number
>;

/** The job for a worker. Without `problem`, the worker lists the file's columns. */
export interface Upload {
  problem?: string;
  /** What `readOptions` returned for the query. */
  options: SharedOptions;
  /** The request's body: a file, or a form with several. */
  bytes: Buffer;
  contentType?: string;
  limits: Limits;
}

export type UploadAnswer = { json: string } | { problem: ProblemDetails } | { bug: Error };

type WorkerMessage = UploadAnswer | { progress: [phase: string, share: number] };

const WORKER = new URL('../../cli/upload-worker.js', import.meta.url);
const POLL_MS = 100;
/** The rest of the memory is for the program, the file and its columns. A million rentals need it. */
const HEAP_SHARE = 0.4;
/** A phase's duration is extrapolated only once it has used this share of the time limit. */
const WARM_UP = 0.1;

function overTime({ backtestSeconds }: Limits): Problem {
  return new Problem('too_large', `This takes over ${backtestSeconds} s (backtestSeconds).`);
}

function overMemory({ backtestMegabytes }: Limits): Problem {
  return new Problem('too_large', `This takes over ${backtestMegabytes} MB (backtestMegabytes).`);
}

/** Resolves with the answer's JSON. The worker is ended if the client leaves. */
export async function runUpload(
  upload: Upload,
  signal: AbortSignal,
  onProgress?: Progress,
): Promise<string> {
  const { limits } = upload;
  const worker = fork(WORKER, {
    execArgv: [`--max-old-space-size=${Math.floor(HEAP_SHARE * limits.backtestMegabytes)}`],
    // It needs none of the service's keys or passwords.
    env: {},
    serialization: 'advanced',
    stdio: 'ignore',
  });
  let timer: NodeJS.Timeout | undefined;
  const answer = await new Promise<UploadAnswer>((resolve, reject) => {
    worker.on('error', reject).on('message', (message: WorkerMessage) => {
      if ('progress' in message) onProgress?.(...message.progress);
      else resolve(message);
    });
    worker.once('close', (code, killedBy) => reject(explainExit(code, killedBy, limits)));
    worker.send(upload);
    signal.addEventListener('abort', () => reject(signal.reason));
    timer = setTimeout(() => reject(overTime(limits)), limits.backtestSeconds * 1000);
  }).finally(() => {
    clearTimeout(timer);
    worker.kill('SIGKILL');
  });
  if ('json' in answer) return answer.json;
  throw 'bug' in answer ? answer.bug : Problem.fromJSON(answer.problem);
}

/** V8 aborts a process whose heap is full, and the system kills one that it has no memory for. */
function explainExit(code: number | null, signal: string | null, limits: Limits): Error {
  const isFull = signal === 'SIGABRT' || signal === 'SIGKILL' || code === 134;
  return isFull ? overMemory(limits) : new Error(`The worker ended with ${signal ?? code}.`);
}

/**
 * Returns the worker's progress callback. It throws if memory is over the limit, or if the current
 * phase is on course to take over twice the time limit. It measures CPU time, so that load on the
 * machine does not get a small file refused. `report` is called at most ten times a second.
 */
export function watchLimits(limits: Limits, report?: Progress): Progress {
  const allowed = limits.backtestSeconds * 1000;
  let phase = '';
  let firstStep: number | undefined;
  let lastCheck = 0;
  return (label, share) => {
    if (label === phase && performance.now() - lastCheck < POLL_MS) return;
    lastCheck = performance.now();
    const used = process.cpuUsage().user / 1000;
    if (label !== phase) firstStep = undefined;
    phase = label;
    // What a phase prepares before its first step is done only once, so it is not extrapolated.
    if (share > 0) firstStep ??= used;
    if (process.memoryUsage.rss() > limits.backtestMegabytes * 2 ** 20) throw overMemory(limits);
    const taken = used - (firstStep ?? used);
    const isTooSlow = taken > WARM_UP * allowed && taken / share > 2 * allowed;
    if (isTooSlow) throw overTime(limits);
    report?.(label, share);
  };
}
