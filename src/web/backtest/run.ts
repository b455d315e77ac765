/** Sends a file to the service's backtest, with the form's fields as its flags. */
import type { BacktestReport } from '../../../schemas/index.js';
import { call, type Post } from '../api.js';
import type { Form } from '../form/form.js';
import type { Page } from '../page.js';

export interface Outcome {
  report: BacktestReport;
  /** What the tested rule decides today, in words. */
  decision?: string;
}

/** A list or an object is sent as JSON. */
export function toQuery(flags: Record<string, unknown>): string {
  const entries = Object.entries(flags)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => [name, typeof value === 'string' ? value : JSON.stringify(value)]);
  return new URLSearchParams(entries).toString();
}

export async function runBacktest(
  page: Page,
  form: Form,
  file: File,
  signal: AbortSignal,
): Promise<Outcome> {
  const path = `backtests/${page.problem}?${toQuery(form.values())}`;
  const report = await call<BacktestReport>('POST', path, file, signal);
  // With groups there is one decision per group, which is too many to show.
  if (!page.decidesFromFile || !report.request || report.results.groups) return { report };
  const request = { ...report.request, explain: true };
  const today = await call<{ explanation: { summary: string } }>(
    'POST',
    page.path,
    request,
    signal,
  );
  return { report, decision: today.explanation.summary };
}

export function deploymentPosts({ path }: Page, { request, results }: BacktestReport): Post[] {
  if (!request) return [];
  const bodies = results.groups ? Object.values(request as Record<string, object>) : [request];
  return bodies.map((body) => [path, body]);
}
