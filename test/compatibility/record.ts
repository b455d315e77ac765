/**
 * Records how a release behaves, for compatibility.test.ts. Give it a built checkout of the release:
 *
 *     npm run build:test && node dist/test/compatibility/record.js ../whento-1.0.0
 */
import { writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { commands, helped } from './commands.js';
import { observe } from './observe.js';
import { calls, requests, settings } from './requests.js';

const SIGNIFICANT_DIGITS = 11;

const [checkout] = process.argv.slice(2);
if (!checkout) throw new Error('Give the folder of a built checkout.');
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
  'test/fixtures/release.json',
  `{"script":${inLines(script)},\n"seen":${inLines(seen, shorten)}}\n`,
);
