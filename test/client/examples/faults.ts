/**
 * The errors that no body causes, each with a way to provoke it on a service of its own. To show a
 * new code in the reference, add it here or in requests.ts, and run `npm run openapi`.
 */
import { connect } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { DatabaseSync } from '@photostructure/sqlite';
import type { FastifyInstance } from 'fastify';
import type { Settings } from '../../../src/config.js';
import type { ProblemCode } from '../../../src/errors.js';
import type { Scope } from '../../../src/http/reference/examples.js';
import { limits } from '../../../src/limits.js';
import type { Client } from '../../support/client.js';
import { eventually } from '../../support/eventually.js';

type Problem = { status: number; body: any };

export interface Fault {
  code: ProblemCode;
  summary: string;
  where: { scope: Scope } | { operationId: string };
  settings?: (folder: string) => Settings;
  /** Runs before the service listens. */
  prepare?: (app: FastifyInstance) => void;
  provoke: (api: Client, app: FastifyInstance, folder: string) => Promise<Problem>;
}

const DECISION = '/ski-rental/decision';
const rental = { buyCost: 350, rentCost: 25 };
const hard = (buyCost: number) => ({ buyCost, solver: 'highs' });

/** Sends the bytes in two parts if there is something to do in between. */
async function sendRaw({ url }: Client, bytes: string, rest?: () => Promise<string>) {
  const socket = connect(Number(new URL(url).port), '127.0.0.1');
  await new Promise((resolve) => socket.write(bytes, resolve));
  if (rest) socket.write(await rest());
  const [head, body] = (await text(socket)).split('\r\n\r\n');
  return { status: Number(head!.split(' ')[1]), body: JSON.parse(body!) };
}

function postHead({ url }: Client, length: number) {
  const headers = [
    `Host: ${new URL(url).host}`,
    'Connection: close',
    'Content-Type: application/json',
    `Content-Length: ${length}`,
  ];
  return `POST ${DECISION} HTTP/1.1\r\n${headers.join('\r\n')}\r\n\r\n`;
}

async function worstOf(answers: Promise<Problem>[]) {
  return (await Promise.all(answers)).toSorted((a, b) => b.status - a.status)[0]!;
}

export const faults: Fault[] = [
  {
    code: 'invalid_json',
    summary: 'A body with a bare NaN',
    where: { scope: 'body' },
    provoke: (api) => api.post(DECISION, '{"buyCost": NaN}'),
  },
  {
    code: 'invalid_request',
    summary: 'A request that is not HTTP',
    where: { scope: 'any' },
    provoke: (api) => sendRaw(api, 'hello\r\n\r\n'),
  },
  {
    code: 'unauthorized',
    summary: 'No key, on a service with API_KEYS',
    where: { scope: 'guarded' },
    settings: () => ({ apiKeys: [{ name: 'desk', key: 'secret' }] }),
    provoke: (api) => api.post(DECISION, rental),
  },
  {
    code: 'foreign_origin',
    summary: 'A request from a page of another site',
    where: { scope: 'guarded' },
    provoke: (api) => api.post(DECISION, rental, { origin: 'https://shop.example' }),
  },
  {
    code: 'read_only_key',
    summary: 'A key from READ_KEYS',
    where: { operationId: 'createSession' },
    settings: () => ({ readKeys: [{ name: 'desk', key: 'secret' }] }),
    provoke: (api) =>
      api.post(
        '/search/sessions',
        { minPrice: 50, maxPrice: 100 },
        { authorization: 'Bearer secret' },
      ),
  },
  {
    code: 'timed_out',
    summary: 'A body that never arrives',
    where: { scope: 'body' },
    settings: () => ({ requestSeconds: 0.2 }),
    provoke: (api) => sendRaw(api, postHead(api, 99)),
  },
  {
    code: 'too_large',
    summary: 'A body past the limit',
    where: { scope: 'body' },
    provoke: (api) => sendRaw(api, postHead(api, limits.bodyBytes + 1)),
  },
  {
    code: 'unsupported_media_type',
    summary: 'A body sent as plain text',
    where: { scope: 'body' },
    provoke: (api) => api.post(DECISION, rental, { 'content-type': 'text/plain' }),
  },
  {
    code: 'rate_limited',
    summary: 'A burst, with RATE_LIMIT=2',
    where: { scope: 'guarded' },
    settings: () => ({ rateLimit: 2 }),
    provoke: (api) => worstOf(Array.from({ length: 10 }, () => api.post(DECISION, rental))),
  },
  {
    code: 'headers_too_large',
    summary: 'A header past the limit',
    where: { scope: 'any' },
    provoke: (api) => api.post(DECISION, rental, { cookie: 'x'.repeat(20_000) }),
  },
  {
    code: 'internal_error',
    summary: 'An exception that nothing expected',
    where: { scope: 'any' },
    prepare: (app) => app.get('/broken', () => Promise.reject(new Error('A fault on purpose'))),
    provoke: (api) => api.get('/broken'),
  },
  {
    code: 'overloaded',
    summary: 'More hard solves than the queue holds',
    where: { scope: 'guarded' },
    settings: () => ({ solverThreads: 1, solverQueue: 0 }),
    provoke: (api) => worstOf([30, 31, 32].map((cost) => api.post(DECISION, hard(cost)))),
  },
  {
    code: 'solver_failed',
    summary: 'A solve that outlasts SOLVE_SECONDS=0.01',
    where: { scope: 'guarded' },
    settings: () => ({ solveSeconds: 0.01 }),
    provoke: (api) => api.post(DECISION, hard(500)),
  },
  {
    code: 'storage_unavailable',
    summary: 'Another program holds a lock on the database',
    where: { scope: 'guarded' },
    settings: (folder) => ({ databaseUrl: `sqlite:${join(folder, 'locked.db')}` }),
    provoke(api, _app, folder) {
      const other = new DatabaseSync(join(folder, 'locked.db'));
      other.exec('BEGIN IMMEDIATE');
      return api.post('/search/learners', {}).finally(() => other.close());
    },
  },
  {
    code: 'shutting_down',
    summary: 'The replica has been told to stop',
    where: { operationId: 'checkReadiness' },
    provoke: (api, app) =>
      sendRaw(api, 'GET /readyz HTTP/1.1\r\n', async () => {
        // By this answer, the service has read the first part and will wait for the rest.
        await api.get('/healthz');
        void app.close();
        await eventually(async () => !app.server.listening);
        return 'Host: localhost\r\nConnection: close\r\n\r\n';
      }),
  },
];
