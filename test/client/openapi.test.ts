import { spawnSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import openapiTS, { astToString } from 'openapi-typescript';
import t from 'tap';
import { startApp } from '../support/app.js';
import { CLEAN_ENV } from '../support/binary.js';
import { drive } from './drive.js';
import { operationsOf } from './operations.js';

const document = JSON.parse(readFileSync('openapi/openapi.json', 'utf8'));
const operations = operationsOf(document);
const runTool = (tool: string, ...args: string[]) =>
  spawnSync(`node_modules/.bin/${tool}`, args, {
    encoding: 'utf8',
    env: { ...CLEAN_ENV, REDOCLY_TELEMETRY: 'off', REDOCLY_SUPPRESS_UPDATE_NOTICE: 'true' },
  });

t.test('the committed document is the one served, at the address that asked for it', async (t) => {
  const api = await startApp(t);
  const { servers, ...served } = await api.ok('/openapi.json');
  const { servers: defaultServers, ...committed } = document;
  t.strictSame(served, committed, 'if not, run: npm run openapi');
  t.match([servers, defaultServers], [[{ url: api.url }], [{ url: 'http://127.0.0.1:3000' }]]);

  const addressFor = async (headers: Record<string, string>) =>
    (await api.app.inject({ url: '/openapi.json', headers })).json().servers[0].url;
  t.equal(
    await addressFor({ host: 'whento.example', 'x-forwarded-proto': 'https' }),
    'https://whento.example',
  );
  t.equal(await addressFor({ host: 'not a host' }), 'http://127.0.0.1:3000');
});

t.test('the page has our name, and may load only its own files', async (t) => {
  const api = await startApp(t);
  const { body: page, headers } = await api.get('/docs');
  t.match(page, '<title>whento API</title>');
  const policy = headers.get('content-security-policy')!;
  const sources = policy.split(';').flatMap((rule) => rule.trim().split(' ').slice(1));
  t.match(policy, /^default-src 'self';/);
  t.strictSame(new Set(sources), new Set(["'self'", 'data:', "'unsafe-inline'", "'none'"]));
  const scripts = [...page.matchAll(/src="([^"]*)"/g)].map(([, path]) => path);
  t.strictSame(scripts, ['docs/scalar.js', 'docs/start.js']);
  for (const path of scripts) t.match(await api.ok(`/${path}`), 'createApiReference');
});

t.test('it is clean under Redocly, warnings included', async (t) => {
  const { status, stderr } = runTool(
    'redocly',
    'lint',
    '--extends',
    'recommended-strict',
    'openapi/openapi.json',
  );
  t.equal(status, 0, stderr.slice(-300));
});

t.test('everything is named and described, and nothing has a default', async (t) => {
  const fields = Object.entries<any>(document.components.schemas).flatMap(([name, schema]) => [
    [name, schema],
    ...Object.entries<any>(schema.properties).map(([field, each]) => [`${name}.${field}`, each]),
  ]);
  t.strictSame(
    fields.filter(([, schema]) => !(schema.description ?? schema.$ref) || 'default' in schema),
    [],
  );
  t.strictSame(
    operations.filter(({ operationId, description }) => !operationId || !description),
    [],
  );
});

t.test('a generated TypeScript client compiles and drives the server', async (t) => {
  const types = astToString(await openapiTS(document));
  writeFileSync('test/client/generated.d.ts', types);
  writeFileSync('examples/whento.d.ts', types);
  t.teardown(() => rmSync('examples/whento.d.ts'));
  const compiled = runTool(
    'tsc',
    '--noEmit',
    '--strict',
    '--skipLibCheck',
    '--module',
    'nodenext',
    '--allowJs',
    '--checkJs',
    'test/client/drive.ts',
    'examples/rental-backend.js',
    'examples/run-home.js',
    'examples/send-ticks.js',
  );
  t.strictSame([compiled.status, compiled.stdout], [0, '']);
  const api = await startApp(t, { apiKeys: [{ name: 'desk', key: 'key' }] });
  const { servers } = await api.ok('/openapi.json');
  t.strictSame(await drive(servers[0].url, 'key'), {
    buyDay: 6,
    filled: 10,
    next: 1,
    deleted: 204,
    pointer: '/algorithm',
  });
});
