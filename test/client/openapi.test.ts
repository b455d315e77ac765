import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import openapiTS, { astToString } from 'openapi-typescript';
import t from 'tap';
import { startApp } from '../support/app.js';
import { CLEAN_ENV, plainly } from '../support/binary.js';
import { drive } from './drive.js';

const document = JSON.parse(readFileSync('openapi/openapi.json', 'utf8'));
const operations = Object.entries<any>(document.paths).flatMap(([path, methods]) =>
  Object.values<any>(methods).map((operation) => ({ path, ...operation })),
);
const runTool = (...args: string[]) =>
  spawnSync(...plainly('npx', '--no', '--', ...args), {
    encoding: 'utf8',
    env: { ...CLEAN_ENV, REDOCLY_TELEMETRY: 'off', REDOCLY_SUPPRESS_UPDATE_NOTICE: 'true' },
  });

t.test('the committed document is the one served', async (t) => {
  t.strictSame(
    await (await startApp(t)).ok('/openapi.json'),
    document,
    'if not, run: npm run openapi',
  );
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

t.test('every request has an example, and it works', async (t) => {
  const api = await startApp(t);
  const idFor = (path: string) =>
    path.includes('sessions') ? 'cargo-17' : path.includes('search') ? 'cargoes' : 'excavators';
  for (const { path, requestBody } of operations.filter((operation) => operation.requestBody)) {
    const { example } =
      document.components.schemas[
        requestBody.content['application/json'].schema.$ref.split('/').at(-1)
      ];
    await t.resolves(api.ok(path.replace('{id}', idFor(path)), example ?? 'no example'), path);
  }
});

t.test('a generated TypeScript client compiles and drives the server', async (t) => {
  writeFileSync('test/client/generated.d.ts', astToString(await openapiTS(document)));
  const compiled = runTool(
    'tsc',
    '--noEmit',
    '--strict',
    '--skipLibCheck',
    '--module',
    'nodenext',
    'test/client/drive.ts',
  );
  t.strictSame([compiled.status, compiled.stdout], [0, '']);
  const { url } = await startApp(t, { apiKeys: [{ name: 'desk', key: 'key' }] });
  t.strictSame(await drive(url, 'key'), {
    buyDay: 6,
    filled: 10,
    next: 1,
    deleted: 204,
    pointer: '/algorithm',
  });
});
