/** Sends every example to a running service, and returns what it answered. */
import assert from 'node:assert/strict';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildApp } from '../../../src/app.js';
import type { Settings } from '../../../src/config.js';
import type { Example } from '../../../src/http/reference/examples.js';
import { type Client, clientOf } from '../../support/client.js';
import { pastShedding } from '../../support/shedding.js';
import { operationsOf } from '../operations.js';
import { type Fault, faults } from './faults.js';
import { type Step, steps } from './requests.js';

/** The clock is shown at one fixed time, so that recording again changes nothing. */
const SHOWN_TIME = '2026-03-02T09:30:00.000Z';
const CLOCK_FIELDS = ['createdAt', 'updatedAt', 'at'];
const SHOWN_METRIC = 'whento_ticks_total';
const SHOWN_ITEMS = 4;

export async function collectExamples(): Promise<Example[]> {
  const examples = await sendSteps();
  // One at a time: a service that is starting would stall the others into shedding load.
  for (const fault of faults) examples.push(await provoke(fault));
  return examples;
}

function openApp(settings?: Settings) {
  return buildApp({ databaseUrl: 'sqlite::memory:', logLevel: 'silent', ...settings });
}

async function sendSteps() {
  const app = await openApp();
  try {
    const api = clientOf(await app.listen({ host: '127.0.0.1', port: 0 }));
    const operations = operationsOf(app.swagger());
    const examples: Example[] = [];
    for (const step of [...operations.flatMap(commonMistakes), ...steps]) {
      const operation = operations.find(({ operationId }) => operationId === step.operationId);
      examples.push(await send(api, operation, step));
    }
    return examples;
  } finally {
    await app.close();
  }
}

/** The refusals that follow from an operation's shape, so that each has its own. */
function commonMistakes({ operationId, path, requestBody, parameters = [] }: any): Step[] {
  const { id, body, file } = steps.find((step) => step.operationId === operationId) ?? {};
  const invalid = { operationId, name: 'invalid_request', id };
  const mistakes: Step[] = [];
  if (file) {
    mistakes.push({ ...invalid, summary: 'An unknown parameter', file, query: 'note=urgent' });
  } else if (requestBody) {
    mistakes.push({ ...invalid, summary: 'An unknown field', body: { ...body, note: 'urgent' } });
  } else if (parameters.some(({ name }: any) => name === 'limit')) {
    mistakes.push({ ...invalid, summary: 'A page of no items', query: 'limit=0' });
  } else if (id) {
    mistakes.push({ ...invalid, summary: 'An id with a space', id: 'no such' });
  }
  if (path.includes('{id}')) {
    mistakes.push({
      operationId,
      name: 'not_found',
      summary: 'An unknown id',
      id: 'unknown',
      body,
    });
  }
  return mistakes;
}

async function send(api: Client, { method, path }: any, step: Step): Promise<Example> {
  const { operationId, name, summary, id, query, file } = step;
  const bytes = file === undefined ? undefined : readFileSync(file);
  const url = path.replace('{id}', id) + (query ? `?${query}` : '');
  const { status, body } = await pastShedding(() => api.send(method, url, bytes ?? step.body));
  // The names of codes have an underscore, and the names of successes have none.
  const code = name.includes('_') ? name : undefined;
  assert.equal(body.code, code, `${operationId}, ${name}: ${JSON.stringify(body)}`);
  const answer = typeof body === 'string' ? excerpt(body) : atShownTime(body);
  if (file && status < 400) {
    const request = `${bytes!.toString().split('\n').slice(0, SHOWN_ITEMS).join('\n')}\n…`;
    const shown = `${summary}: ${file}${query ? `, with ${query}` : ''}. Long lists are cut`;
    return { operationId, name, summary: shown, status, request, answer: cutLists(answer) };
  }
  const request = step.body;
  return {
    operationId,
    name,
    summary,
    status,
    ...(request && { request }),
    ...(answer && { answer }),
  };
}

function excerpt(metrics: string) {
  return metrics
    .split('\n')
    .filter((line) => line.includes(SHOWN_METRIC))
    .join('\n');
}

function cutLists(answer: object) {
  return JSON.parse(JSON.stringify(answer), (_, value) =>
    Array.isArray(value) ? value.slice(0, SHOWN_ITEMS) : value,
  );
}

function atShownTime(answer: object) {
  return JSON.parse(JSON.stringify(answer), (key, value) =>
    CLOCK_FIELDS.includes(key) ? SHOWN_TIME : value,
  );
}

async function provoke(fault: Fault): Promise<Example> {
  const folder = mkdtempSync(join(tmpdir(), 'whento-example-'));
  const app = await openApp(fault.settings?.(folder));
  try {
    fault.prepare?.(app);
    const api = clientOf(await app.listen({ host: '127.0.0.1', port: 0 }));
    const { status, body } = await pastShedding(() => fault.provoke(api, app, folder));
    assert.equal(body.code, fault.code, `${fault.summary}: ${JSON.stringify(body)}`);
    return { ...fault.where, name: fault.code, summary: fault.summary, status, answer: body };
  } finally {
    await app.close();
    rmSync(folder, { recursive: true });
  }
}
