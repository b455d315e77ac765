/** Needs Chromium on the PATH, or named by CHROMIUM. */
import { execSync } from 'node:child_process';
import { chromium, type Page } from 'playwright-core';
import t, { type Test } from 'tap';
import { startServer } from '../support/binary.js';
import { eventually } from '../support/eventually.js';

const executablePath = process.env['CHROMIUM'] ?? execSync('command -v chromium').toString().trim();
const browser = await chromium.launch({ executablePath });
t.teardown(() => browser.close());

async function visit(t: Test, settings = {}, width = 1180) {
  const server = await startServer(settings);
  const page = await browser.newPage({ viewport: { width, height: 800 } });
  const faults: string[] = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on(
    'console',
    (message) => /Content Security|attribute/.test(message.text()) && faults.push(message.text()),
  );
  page.on(
    'request',
    (request) => request.url().startsWith(server.url) || faults.push(request.url()),
  );
  t.teardown(async () => {
    await page.close();
    await server.stop();
  });
  await page.goto(server.url);
  return { page, server, faults };
}

const shown = (page: Page, selector: string) => page.locator(`.view:not([hidden]) ${selector}`);
const field = (page: Page, name: string) => shown(page, `[name=${name}]`);
const sees = (page: Page, text: string | RegExp) =>
  page.getByText(text).filter({ visible: true }).first().waitFor();

t.test('rent or buy', async (t) => {
  const { page, faults } = await visit(t);
  await sees(page, /day drawn from 1 to 6.*at most 35\.4% more/);
  t.equal((await shown(page, '.bars').getAttribute('d'))!.match(/M/g)!.length, 6);
  t.equal(await shown(page, '#ratios .band').count(), 1);

  await field(page, 'lower').fill('3');
  await field(page, 'upper').fill('8');
  await field(page, 'algorithm').selectOption('deterministic');
  await sees(page, 'Buy on day 14,');
  const { guarantee } = JSON.parse(
    execSync(await shown(page, 'pre').innerText(), { stdio: 'pipe' }).toString(),
  );
  t.equal(
    await shown(page, 'dd').first().innerText(),
    `${guarantee.drcr.toFixed(3)}×`,
    'the curl command gives what is shown',
  );
  t.strictSame(faults, []);
});

t.test('errors stand beside their field, and text stays text', async (t) => {
  const { page, faults } = await visit(t);
  const text = `<img src=x>'; echo "$HOME`;
  await field(page, 'buyCost').fill(text);
  await sees(page, 'must be a number');
  t.equal(await field(page, 'buyCost').getAttribute('aria-invalid'), 'true');
  t.match(await shown(page, 'fieldset:has([name=buyCost]) #error').innerText(), '<img src=x>');
  t.equal(await page.locator('img').count(), 0);
  t.match(
    JSON.parse(execSync(await shown(page, 'pre').innerText(), { stdio: 'pipe' }).toString()).detail,
    '$HOME',
  );
  await field(page, 'buyCost').fill('100');
  await page.locator('#error').waitFor({ state: 'detached' });
  t.strictSame(faults, []);
});

t.test('selling by keyboard alone, through a live session', async (t) => {
  const { page, server, faults } = await visit(t);
  const tabTo = (name: string) =>
    eventually(async () => {
      await page.keyboard.press('Tab');
      return page.evaluate((wanted) => document.activeElement!.textContent === wanted, name);
    });
  await tabTo('Sell or buy');
  await page.keyboard.press('Enter');
  await sees(page, 'at most 18.2% more');
  await tabTo('Play prices');
  await page.keyboard.press('Enter');
  await sees(page, 'Sold 1,000 in 8 trades');
  t.equal(await shown(page, 'circle.trade').count(), 8);
  t.match(await server.ok('/metrics'), 'whento_ticks_total{result="traded"} 8');
  await eventually(async () => (await server.ok('/search/sessions')).sessions.length === 0);
  t.strictSame(faults, []);
});

t.test('buying pasted prices on a phone, with an API key', async (t) => {
  const { page, faults } = await visit(t, { API_KEYS: 'desk:open-sesame' }, 360);
  await page.locator('#access #error').waitFor();
  await page.getByLabel('API key').fill('open-sesame');
  await sees(page, 'Buy on a day');
  t.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);

  await page.getByRole('link', { name: 'Sell or buy' }).click();
  await field(page, 'side').selectOption('buy');
  await field(page, 'prices').fill('90\n72,5');
  await sees(page, 'Price 2, "72,5", is not a number');
  await field(page, 'prices').fill('90, 45, 80');
  await page.getByRole('button', { name: 'Play prices' }).click();
  await sees(page, /Bought 1,000.*guarantee does not hold/);
  t.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  t.match(await shown(page, 'pre').innerText(), '$WHENTO_KEY');
  t.notMatch(await page.locator('main').innerText(), 'open-sesame');
  t.strictSame(faults, []);
});

t.test('the API reference renders', async (t) => {
  const { page, faults } = await visit(t);
  await page.getByRole('link', { name: 'API' }).click();
  await sees(page, 'Decide when to stop renting and buy');
  t.strictSame(
    faults.filter((fault) => !fault.startsWith('data:')),
    [],
  );
});
