/** Checks the examples in schemas/examples against a running service. */
import { readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import t from 'tap';
import * as examples from '../../schemas/examples/index.js';
import { components } from '../../schemas/index.js';
import { errorCodes } from '../../src/errors.js';
import { startApp } from '../support/app.js';
import type { Client } from '../support/client.js';
import { files } from './examples/files.js';
import { operationsOf } from './operations.js';

/** These run first and in this order, because each one sees what the earlier ones stored. */
const STATEFUL_ORDER = [
  'createSession',
  'getSession',
  'listSessions',
  'sendTicks',
  'sendTick',
  'reviseSession',
  'listTrades',
  'listRevisions',
  'createSkiRentalLearner',
  'decideWithSkiRentalLearner',
  'recordSkiRentalOutcomes',
  'getSkiRentalLearner',
  'listSkiRentalLearnerRentals',
  'deleteSkiRentalLearnerRental',
  'createSearchLearner',
  'getSearchLearner',
  'recordSearchOutcomes',
  'listSkiRentalLearners',
  'listSearchLearners',
];

/** These share an answer schema with another operation, whose answer the example shows. */
const SHARES_AN_EXAMPLE = [
  'reviseSession',
  'createSkiRentalLearner',
  'decideWithSkiRentalLearner',
  'predictFromPaths',
  'backtestBattery',
  'backtestSkiRental',
  'backtestSearch',
];

const CLOCK_FIELDS = /\/(createdAt|updatedAt|at)$/;

const api = await startApp(t);
const document = await api.ok('/openapi.json');
const operations = operationsOf(document);
const ajv = new Ajv({ strict: false, validateFormats: false, schemas: Object.values(components) });

const operationNamed = (name: string) => operations.find(({ operationId }) => operationId === name);
const mediaOf = (message: any) => Object.values<any>(message?.content ?? {})[0];
const schemaName = (message: any) => mediaOf(message)?.schema.$ref?.split('/').at(-1);

/** The example that the reference shows for a request body or a response. */
function exampleOf(message: any) {
  return mediaOf(message)?.example ?? document.components.schemas[schemaName(message)]?.example;
}

function schemaErrors(name: string, value: unknown) {
  return ajv.validate(name, value) ? [] : ajv.errors;
}

function exampleId(path: string) {
  if (path.startsWith('/search/sessions')) return examples.SessionRequest.id;
  if (path.startsWith('/search/learners')) return examples.SearchLearnerRequest.id;
  return examples.SkiRentalLearnerRequest.id;
}

interface Changes {
  id?: string;
  query?: string;
  fields?: object;
}

/** Sends an operation's example request, as "Try it out" does, with any changes. */
function send(client: Client, operation: any, changes: Changes = {}) {
  const { operationId, method, path, requestBody } = operation;
  const sample = files.find((each) => each.operationId === operationId);
  const { id = exampleId(path), query = sample?.query, fields } = changes;
  const { id: rentalId } = examples.LearnedDecisionRequest;
  const url = path.replace('{id}', id).replace('{rentalId}', rentalId) + (query ? `?${query}` : '');
  if (sample) return client.send(method, url, readFileSync(sample.file));
  return client.send(method, url, requestBody && { ...exampleOf(requestBody), ...fields });
}

/**
 * Lists where an example disagrees with a real answer. An example may round numbers, leave out
 * fields, and cut a list short, though not to nothing.
 */
function disagreements(shown: any, real: any, path = ''): string[] {
  if (shown && real && typeof shown === 'object') {
    const isEmptied = shown.length === 0 && real.length > 0;
    if (isEmptied) return [`${path} is not empty: ${JSON.stringify(real)}`];
    return Object.keys(shown).flatMap((key) =>
      disagreements(shown[key], real[key], `${path}/${key}`),
    );
  }
  if (typeof shown === 'number' && typeof real === 'number') {
    const decimals = String(shown).split('.')[1]?.length ?? 0;
    if (Number(real.toFixed(decimals)) === shown) return [];
  }
  if (shown === real || (CLOCK_FIELDS.test(path) && typeof real === 'string')) return [];
  return [`${path} shows ${JSON.stringify(shown)}, but is ${JSON.stringify(real)}`];
}

t.test('every JSON request and every response has an example', async (t) => {
  const missing = operations.flatMap(({ operationId, requestBody, responses }) => {
    const takesJson = requestBody?.content['application/json'];
    return Object.entries({ ...(takesJson && { request: requestBody }), ...responses })
      .filter(([, message]) => mediaOf(message) && exampleOf(message) === undefined)
      .map(([part]) => `${operationId} ${part}`);
  });
  t.strictSame(missing, [], 'if not, add one in schemas/examples');
});

t.test('every example is valid against its schema', async (t) => {
  for (const [name, { example }] of Object.entries<any>(document.components.schemas)) {
    if (example) t.strictSame(schemaErrors(name, example), [], name);
  }
});

t.test('every error code is described, and every error example has its own status', async (t) => {
  const errors = operations
    .flatMap(({ responses }) => Object.entries<any>(responses))
    .filter(([status]) => Number(status) >= 400);
  const isDescribed = (code: string) =>
    errors.some(([, { description }]) => description.includes(`\`${code}\``));
  t.strictSame(
    Object.keys(errorCodes).filter((code) => !isDescribed(code)),
    [],
  );
  t.strictSame(
    errors.filter(([status, response]) => exampleOf(response).status !== Number(status)),
    [],
  );
});

t.test('every example request succeeds, and gets the example answer', async (t) => {
  const others = operations.filter(({ operationId }) => !STATEFUL_ORDER.includes(operationId));
  for (const operation of [...STATEFUL_ORDER.map(operationNamed), ...others]) {
    const { operationId, responses } = operation;
    const { status, body } = await send(api, operation);
    const response = responses[status];
    t.ok(status < 300 && response, `${operationId} answers ${status} ${body.detail ?? ''}`);

    const shown = exampleOf(response);
    if (typeof shown === 'string') t.match(body, shown, operationId);
    if (!schemaName(response)) continue;
    t.strictSame(schemaErrors(schemaName(response), body), [], `${operationId} is valid`);
    if (SHARES_AN_EXAMPLE.includes(operationId)) continue;
    t.strictSame(disagreements(shown, body), [], `${operationId} agrees with its example`);
  }

  const { body } = await send(api, operationNamed('decideSkiRental'), {
    fields: { buyCost: '350' },
  });
  t.strictSame(body, examples.Problem);
});

t.test('a mistake gets an error that its operation documents', async (t) => {
  const client = await startApp(t);
  const expectError = async (code: string, operationId: string, changes: Changes) => {
    const operation = operationNamed(operationId);
    const { status, body } = await send(client, operation, changes);
    t.equal(body.code, code, `${operationId}: ${code}`);
    t.match(operation.responses[status]?.description, code, `${operationId} documents ${status}`);
  };
  for (const name of [
    'createSession',
    'sendTicks',
    'createSkiRentalLearner',
    'createSearchLearner',
  ]) {
    await send(client, operationNamed(name));
  }

  for (const { operationId, path, requestBody, parameters = [] } of operations) {
    const hasId = path.includes('{id}');
    const expectInvalid = (changes: Changes) =>
      expectError('invalid_request', operationId, changes);
    if (requestBody?.content['application/json']) {
      await expectInvalid({ fields: { note: 'urgent' } });
    } else if (requestBody) {
      await expectInvalid({ query: 'note=urgent' });
    } else if (parameters.some(({ name }: any) => name === 'limit')) {
      await expectInvalid({ query: 'limit=0' });
    } else if (hasId) {
      await expectInvalid({ id: 'no such' });
    }
    if (hasId) await expectError('not_found', operationId, { id: 'unknown' });
  }

  const tooRobust = { maxRobustness: 1.01 };
  const oldTick = { price: 75, seq: 2 };
  const mistakes: [code: string, operationId: string, fields: object][] = [
    ['unsupported_option', 'decideFleet', { prediction: { samples: [1] } }],
    ['not_found', 'planSearch', { learnerId: 'unknown' }],
    ['not_found', 'createSession', { id: 'other', learnerId: 'unknown' }],
    ['id_conflict', 'createSession', { quantity: 500 }],
    ['id_conflict', 'createSkiRentalLearner', { method: 'static' }],
    ['id_conflict', 'createSearchLearner', { method: 'static' }],
    ['seq_conflict', 'sendTick', oldTick],
    ['seq_conflict', 'sendTicks', { ticks: [oldTick] }],
    ['robustness_unreachable', 'decideSkiRental', tooRobust],
    ['robustness_unreachable', 'planSkiRental', tooRobust],
    ['robustness_unreachable', 'decideSearch', tooRobust],
    ['robustness_unreachable', 'planSearch', tooRobust],
    ['robustness_unreachable', 'createSession', { id: 'other', ...tooRobust }],
    ['robustness_unreachable', 'createSkiRentalLearner', { id: 'other', ...tooRobust }],
    ['robustness_unreachable', 'createSearchLearner', { id: 'other', maxRobustness: 0.9 }],
  ];
  for (const [code, operationId, fields] of mistakes) {
    await expectError(code, operationId, { fields });
  }

  await client.ok('/search/learners', { id: 'strict', ...tooRobust });
  await expectError('robustness_unreachable', 'recordSearchOutcomes', { id: 'strict' });

  await send(client, operationNamed('sendTick'), { fields: { final: true } });
  const lateTick = { price: 79, seq: 4 };
  await expectError('session_closed', 'sendTick', { fields: lateTick });
  await expectError('session_closed', 'sendTicks', { fields: { ticks: [lateTick] } });
  await expectError('session_closed', 'reviseSession', {});
});
