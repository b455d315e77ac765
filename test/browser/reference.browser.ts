/** The API reference in a real browser. Needs Chromium on the PATH, or named by CHROMIUM. */
import { execSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer, request } from 'node:http';
import type { AddressInfo } from 'node:net';
import { chromium } from 'playwright-core';
import t, { type Test } from 'tap';
import { startServer } from '../support/binary.js';

const executablePath = process.env['CHROMIUM'] ?? execSync('command -v chromium').toString().trim();
const browser = await chromium.launch({ executablePath });
const server = await startServer({ API_KEYS: 'desk:open-sesame' });
t.teardown(() => Promise.all([browser.close(), server.stop()]));

/** `faults` collects script errors, blocked loads, and requests to any other origin. */
async function openReference(
  t: Test,
  width: number,
  colorScheme: 'light' | 'dark',
  base = server.url,
) {
  const page = await browser.newPage({ viewport: { width, height: 900 }, colorScheme });
  t.teardown(() => page.close());
  page.setDefaultTimeout(60_000);
  const faults: string[] = [];
  page.on('pageerror', (error) => faults.push(error.message));
  await page.exposeFunction('reportBlocked', (source: string) => faults.push(`blocked ${source}`));
  // The bundle tests whether it may use eval, and works without it.
  await page.addInitScript(`addEventListener('securitypolicyviolation', ({ blockedURI }) => {
    if (blockedURI !== 'eval') reportBlocked(blockedURI);
  })`);
  page.on('response', (answer) => answer.ok() || faults.push(`${answer.status()} ${answer.url()}`));
  page.on('request', (sent) => sent.url().startsWith(`${base}/`) || faults.push(sent.url()));
  await page.goto(`${base}/docs`);
  const route = page.getByRole('region', { name: 'Decide when to stop renting and buy' });
  await route.scrollIntoViewIfNeeded();
  return { page, route, faults };
}

for (const [width, scheme] of [
  [1300, 'light'],
  [1300, 'dark'],
  [390, 'light'],
  [390, 'dark'],
] as const) {
  await t.test(`fields show with their meaning at ${width} pixels, in ${scheme}`, async (t) => {
    const { page, route, faults } = await openReference(t, width, scheme);
    const meaning = route.getByText('The share of the rent paid that comes off the price');
    await meaning.waitFor();
    const box = (await meaning.boundingBox())!;
    t.ok(box.x >= 0 && box.x + box.width <= width, 'the text fits the screen');
    t.equal(await page.evaluate(() => document.documentElement.scrollWidth), width);
    const background = await page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    t.equal(Number(/\d+/.exec(background)![0]) < 128, scheme === 'dark', background);
    t.strictSame(faults, []);
  });
}

/** A proxy that serves whento under /tools/whento. Returns that address. */
async function behindPrefix(t: Test) {
  const prefix = '/tools/whento';
  const proxy = createServer((asked, reply) => {
    const { method, headers } = asked;
    const url = server.url + asked.url!.slice(prefix.length);
    const forwarded = request(url, { method, headers }, (answer) =>
      answer.pipe(reply.writeHead(answer.statusCode!, answer.headers)),
    );
    asked.pipe(forwarded);
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  t.teardown(() => proxy.close().closeAllConnections());
  return `http://127.0.0.1:${(proxy.address() as AddressInfo).port}${prefix}`;
}

await t.test('a test request reaches this service with the key, behind a prefix', async (t) => {
  const base = await behindPrefix(t);
  const { page, route, faults } = await openReference(t, 1300, 'light', base);
  t.equal(await page.getByRole('link', { name: 'Open the playground' }).getAttribute('href'), './');
  t.equal(await page.getByText('Ask AI').count(), 0);
  await page.getByRole('textbox', { name: 'Bearer Token' }).fill('open-sesame');
  await route.getByRole('button', { name: 'Test Request' }).click();
  const answered = page.waitForResponse(`${base}/ski-rental/decision`);
  await page.getByRole('button', { name: /^Send post request/i }).click();
  t.equal((await (await answered).json()).buyDay, 6);
  t.strictSame(faults, []);
});
