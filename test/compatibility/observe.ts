/** Uses a built checkout from outside, as its users do, and notes what they would see. */
import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { operationsOf } from '../client/operations.js';
import { CLEAN_ENV, startServer } from '../support/binary.js';
import { type Client, clientOf } from '../support/client.js';
import { pastShedding } from '../support/shedding.js';
import { openWebSocket } from '../support/streams.js';
import type { Command } from './commands.js';
import type { Request } from './requests.js';

export interface Script {
  settings: Record<string, string>;
  requests: Request[];
  commands: Command[];
  helped: string[];
  calls: { name: string; argument: object }[];
}

const HEADERS = ['content-type', 'location', 'x-cache', 'retry-after'];
const PAGES = ['/', '/docs', '/docs/json', '/openapi.json', '/metrics'];
const CLOCK_FIELDS = ['createdAt', 'updatedAt', 'at'];

const manifestOf = (root: string) => JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
const programOf = (root: string) => join(root, manifestOf(root).bin.whento);
const matches = (text: string, pattern: RegExp) => [...new Set(text.match(pattern))];

export async function observe(root: string, script: Script) {
  const [service, library, commands, helps] = await Promise.all([
    observeService(root, script),
    observeLibrary(root, script),
    Promise.all(script.commands.map((command) => run(root, command))),
    Promise.all(script.helped.map((line) => wordsOfHelp(root, line))),
  ]);
  const names = [...service.names, ...library.names, ...helps.flat()];
  const seen = {
    requests: service.answers,
    calls: library.results,
    app: library.app,
    commands,
    names,
  };
  return JSON.parse(JSON.stringify(seen), withoutClock) as typeof seen;
}

/** Keeps the form of a time, and drops its digits. */
function withoutClock(key: string, value: unknown) {
  return CLOCK_FIELDS.includes(key) && typeof value === 'string'
    ? value.replace(/\d/g, '0')
    : value;
}

async function observeService(root: string, { settings, requests }: Script) {
  const server = await startServer(settings, {
    command: [process.execPath, programOf(root), 'serve'],
  });
  try {
    const key = { authorization: `Bearer ${/:([^,]+)/.exec(settings['API_KEYS']!)![1]}` };
    const api = clientOf(server.url, key);
    const answers = [];
    for (const request of requests) {
      answers.push(
        await (request.method === 'WEBSOCKET' ? talk(api, request, key) : ask(api, request)),
      );
    }
    return { answers, names: await namesServed(api) };
  } finally {
    await server.stop();
  }
}

async function ask(api: Client, { method, path, body, headers }: Request) {
  const answer = await pastShedding(() => api.send(method, path, body, headers));
  const names = headers?.['x-request-id'] ? [...HEADERS, 'x-request-id'] : HEADERS;
  const isStream = answer.headers.get('content-type') === 'application/x-ndjson';
  return {
    status: answer.status,
    headers: Object.fromEntries([...answer.headers].filter(([name]) => names.includes(name))),
    body: isStream
      ? answer.body
          .trim()
          .split('\n')
          .map((line: string) => JSON.parse(line))
      : answer.body,
  };
}

async function talk({ url }: Client, { path, body }: Request, headers: object) {
  const ticks = body as object[];
  const stream = await openWebSocket(url, path.split('/').at(-1)!, headers);
  ticks.forEach(stream.send);
  return { body: await stream.take(ticks.length).finally(stream.close) };
}

/** What generated clients, dashboards and bookmarks refer to by name. */
async function namesServed(api: Client) {
  const document = await api.ok('/openapi.json');
  const pages = await Promise.all(
    PAGES.map(async (path) => `page ${path} ${(await api.get(path)).status}`),
  );
  return [
    ...pages,
    ...operationsOf(document).map(
      ({ method, path, operationId, tags }) => `operation ${method} ${path} ${tags}.${operationId}`,
    ),
    ...Object.entries<any>(document.components.schemas).flatMap(([name, { properties }]) =>
      Object.keys(properties).map((field) => `field ${name}.${field}`),
    ),
    ...matches(await api.ok('/metrics'), /TYPE whento_\w+ \w+/g),
  ];
}

async function observeLibrary(root: string, { calls }: Script) {
  const { resolve } = createRequire(join(root, 'package.json'));
  const library = await import(pathToFileURL(resolve('whento')).href);
  const results = [];
  for (const { name, argument } of calls) {
    results.push(
      await library[name](argument).then(
        (resolved: unknown) => ({ resolved }),
        (rejected: unknown) => ({ rejected, isProblem: rejected instanceof library.Problem }),
      ),
    );
  }

  const app = await library.buildApp({
    databaseUrl: 'sqlite::memory:',
    logLevel: 'silent',
    apiKeys: [{ name: 'desk', key: 'secret' }],
  });
  const statuses = [
    (await app.inject('/readyz')).statusCode,
    (await app.inject('/metrics')).statusCode,
  ];
  await app.close();

  const { exports } = manifestOf(root);
  const declarations = readFileSync(join(root, exports['.'].types), 'utf8');
  const types = matches(declarations, /(?<=^export type )(\w+|\{[^}]*\})/gm).flatMap((list) =>
    matches(list, /\w+/g),
  );
  return {
    results,
    app: { statuses, problem: new library.Problem('not_found', 'It is gone.') },
    names: [
      ...Object.keys(exports).map((path) => `import path ${path}`),
      ...Object.entries(library).map(([name, value]) => `export ${typeof value} ${name}`),
      ...types.map((name) => `export type ${name}`),
    ],
  };
}

async function wordsOfHelp(root: string, line: string) {
  const { output } = await run(root, { line: `${line} --help`.trim() });
  return matches(output.join('\n'), /--[a-z-]+|(?<=^ {2})([A-Z_]+$|[a-z]+\b)/gm).map(
    (word) => `help of "${line}": ${word}`,
  );
}

const results = new Map<string, ReturnType<typeof runAfresh>>();

/** The scripts of releases share most of their commands. */
function run(root: string, command: Command) {
  const key = JSON.stringify([root, command]);
  return results.get(key) ?? results.set(key, runAfresh(root, command)).get(key)!;
}

function runAfresh(root: string, { line, input = '', env }: Command) {
  const cwd = mkdtempSync(join(tmpdir(), 'whento-compatibility-'));
  return new Promise<{ exitCode: number | null; output: any; error?: string }>((resolve) => {
    const child = execFile(
      process.execPath,
      [programOf(root), ...line.split(' ')],
      { cwd, env: { ...CLEAN_ENV, ...env } },
      (failure, stdout, stderr) => {
        rmSync(cwd, { recursive: true });
        const isJson = /--json|--request/.test(line) && !failure;
        const output = isJson ? JSON.parse(stdout) : stdout.split('\n');
        resolve({ exitCode: child.exitCode, output, ...(failure && { error: stderr }) });
      },
    );
    // A command that fails early closes its input unread.
    child.stdin!.on('error', () => {}).end(input);
  });
}
