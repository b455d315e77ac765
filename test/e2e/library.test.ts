/** The built package, as a program imports it and as npm prepares it. */
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import t from 'tap';
import { CLEAN_ENV, ROOT } from '../support/binary.js';
import { scratchFolder } from '../support/scratch.js';

const run = (cwd: string, env: object, ...[program, ...args]: string[]) =>
  execFileSync(program!, args, { cwd, env: { ...CLEAN_ENV, ...env }, encoding: 'utf8' });

/** Fastify, pino and pg are CommonJS, so the cache of `require` lists them however they came in. */
const PROGRAM = `
import { createRequire } from 'node:module';
import { buildApp, searchDecision, skiRentalDecision } from 'whento';
const loaded = () => {
  const files = Object.keys(createRequire(import.meta.url).cache);
  return ['fastify', 'pino', 'pg'].filter((name) => files.some((file) => file.includes('/node_modules/' + name + '/')));
};
await skiRentalDecision({ buyCost: 14 });
await searchDecision({ minPrice: 50, maxPrice: 100, price: 80 });
const forDecisions = loaded();
const app = await buildApp({ databaseUrl: 'sqlite::memory:', logLevel: 'silent' });
console.log(JSON.stringify({ forDecisions, forApp: loaded().includes('fastify') }));
await app.close();
`;

t.test('a decision loads none of the server', async (t) => {
  const printed = run(ROOT, {}, process.execPath, '--input-type=module', '--eval', PROGRAM);
  t.strictSame(JSON.parse(printed), { forDecisions: [], forApp: true });
});

const WITH_PLUGIN = `
import { buildApp } from 'whento';
const app = await buildApp({ databaseUrl: 'sqlite::memory:', logLevel: 'silent' });
app.register(async (scope) => {
  scope.addSchema({ $id: 'Own', type: 'object', properties: { kept: { type: 'number' } } });
  scope.get('/own', { schema: { response: { 200: { $ref: 'Own' } } } }, () => ({ kept: 1, dropped: 2 }));
});
console.log((await app.inject('/own')).body);
await app.close();
`;

t.test("a plugin's answers follow the schemas of its own scope", async (t) => {
  const printed = run(ROOT, {}, process.execPath, '--input-type=module', '--eval', WITH_PLUGIN);
  t.strictSame(JSON.parse(printed), { kept: 1 });
});

t.test('npx builds a checkout only if it has no build, and an install always does', async (t) => {
  const checkout = scratchFolder(t);
  const env = {
    npm_config_cache: scratchFolder(t),
    npm_config_offline: 'true',
    npm_config_update_notifier: 'false',
  };
  const { name, version, type, bin, scripts } = JSON.parse(readFileSync('package.json', 'utf8'));
  // The real `prepare`, around a build that is quick and leaves a mark.
  const build = `mkdir -p ${dirname(bin.whento)} && cp main.js ${bin.whento} && touch built`;
  const manifest = { name, version, type, bin, scripts: { prepare: scripts.prepare, build } };
  writeFileSync(join(checkout, 'package.json'), JSON.stringify(manifest));
  writeFileSync(join(checkout, 'main.js'), '#!/usr/bin/env node\nconsole.log("ran");\n');
  const builds = (...command: string[]) => {
    rmSync(join(checkout, 'built'), { force: true });
    rmSync(join(env.npm_config_cache, '_npx'), { force: true, recursive: true });
    run(checkout, env, ...command);
    return existsSync(join(checkout, 'built'));
  };
  t.equal(builds('npx', 'whento'), true, 'with no build');
  t.equal(builds('npx', 'whento'), false, 'with one');
  t.equal(builds('npm', 'install', '--no-audit', '--no-fund'), true, 'an install');
});
