/**
 * Records how a release behaves, for compatibility.test.ts. Give it a built checkout of the release,
 * and its commit:
 *
 *     npm run build:test && node dist/test/compatibility/record.js ../whento-release edc8ebb
 */
import { writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { commands, helped } from './commands.js';
import { observe } from './observe.js';
import { calls, requests, settings } from './requests.js';

const SIGNIFICANT_DIGITS = 11;

const [checkout, commit] = process.argv.slice(2);
if (!checkout || !commit) throw new Error('Give the folder of a built checkout, and its commit.');
const script = { settings, requests, commands, helped, calls };
const seen = await observe(resolve(checkout), script);

const shorten = (_key: string, value: unknown) =>
  typeof value === 'number' ? Number(value.toPrecision(SIGNIFICANT_DIGITS)) : value;

/** One item a line, so that a change shows which item it touched. */
function inLines(lists: object, replacer?: typeof shorten) {
  const fields = Object.entries(lists).map(([name, value]) => {
    if (!Array.isArray(value)) return `"${name}":${JSON.stringify(value)}`;
    return `"${name}":[\n${value.map((item) => JSON.stringify(item, replacer)).join(',\n')}\n]`;
  });
  return `{\n${fields.join(',\n')}\n}`;
}

writeFileSync(
  `test/fixtures/releases/${commit}.json`,
  `{"script":${inLines(script)},\n"seen":${inLines(seen, shorten)}}\n`,
);
