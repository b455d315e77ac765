/** The playground in a real browser. Needs Chromium on the PATH, or named by CHROMIUM. */
import { execSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import t, { type Test } from 'tap';
import { quoteForShell } from '../../src/input/quoting.js';
import { ROOT, startServer } from '../support/binary.js';
import { eventually } from '../support/eventually.js';

const executablePath = process.env['CHROMIUM'] ?? execSync('command -v chromium').toString().trim();
const [browser, sharedServer] = await Promise.all([
  chromium.launch({ executablePath }),
  startServer(),
]);
t.teardown(() => Promise.all([browser.close(), sharedServer.stop()]));

export const PHONE = { width: 360, height: 740 };

interface Options {
  /** With these, the page gets a server of its own. */
  settings?: Record<string, string>;
  viewport?: typeof PHONE;
}

/** The test fails if the page throws, breaks its security policy or calls another origin. */
export async function visit(t: Test, hash = '', options: Options = {}) {
  const { settings, viewport = { width: 1280, height: 800 } } = options;
  const server = settings ? await startServer(settings) : sharedServer;
  const page = await browser.newPage({
    viewport,
    permissions: ['clipboard-read', 'clipboard-write'],
  });
  page.setDefaultTimeout(60_000);
  const faults: string[] = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on(
    'console',
    (line) => line.text().includes('Content Security') && faults.push(line.text()),
  );
  page.on('request', (request) => {
    const url = request.url();
    if (!url.startsWith(server.url) && !url.startsWith('data:')) faults.push(url);
  });
  t.teardown(async () => {
    await page.close();
    if (settings) await server.stop();
    if (faults.length > 0) throw new Error(faults.join('\n'));
  });
  await page.goto(`${server.url}/${hash}`);

  const shown = (selector: string) => page.locator(`.view:not([hidden]) ${selector}`);
  const field = (name: string) => shown(`[name="${name}"]`);
  const card = (title: string) => shown(`section[aria-label*="${title}"]`);
  const press = (name: string) => page.getByRole('button', { name, exact: true }).first().click();
  const sees = (text: string | RegExp) =>
    page.getByText(text).filter({ visible: true }).first().waitFor();
  const settled = () => shown('.output[aria-busy=false]').waitFor({ state: 'attached' });
  const dropOn = async (selector: string, name: string, content: string) => {
    const dataTransfer = await page.evaluateHandle(
      ([text, title]) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([text!], title!));
        return transfer;
      },
      [content, name],
    );
    await shown(selector).dispatchEvent('drop', { dataTransfer });
  };
  return {
    page,
    server,
    shown,
    field,
    card,
    press,
    sees,
    settled,
    dropOn,
    /** Runs the backtest, and waits for its verdict or its error. */
    run: async () => {
      await press('Run the backtest');
      await settled();
    },
    /** Drops a file on the page itself. */
    drop: (name: string, content: string) => dropOn('.story', name, content),
    /** Follows a link, and waits until its view is shown. */
    go: async (name: string) => {
      const link = page.getByRole('link', { name, exact: true });
      await link.click();
      await link.and(page.locator('[aria-current]')).waitFor();
    },
    /** Fills in fields by name, and unfolds their sections as a user would. */
    enter: async (values: Record<string, string>) => {
      for (const [name, value] of Object.entries(values)) {
        await field(name).waitFor({ state: 'attached' });
        const folded = shown(`details:not([open]):has([name="${name}"]) > summary`);
        if (await folded.count()) await folded.click();
        const isSelect = await field(name).evaluate(({ tagName }) => tagName === 'SELECT');
        await (isSelect ? field(name).selectOption(value) : field(name).fill(value));
      }
    },
    /** The names of the fields that are marked as wrong, once there is one. */
    marked: async () => {
      await shown('[aria-invalid=true]').waitFor({ state: 'attached' });
      return shown('[aria-invalid=true]').getAttribute('name');
    },
    headline: async () => {
      await settled();
      return shown('.answer h2').innerText();
    },
    figure: (name: string) => shown(`dt:text-is("${name}") + dd`).innerText(),
    /** The rows of a card's table, as records by heading. */
    rows: async (title: string) => {
      await card(title).waitFor();
      const [header, ...lines] = await card(title)
        .locator('.table tr')
        .evaluateAll((all) => all.map((row) => [...row.children].map((cell) => cell.textContent)));
      return lines.map((cells) => Object.fromEntries(cells.map((cell, at) => [header![at], cell])));
    },
    copied: async (title: string, label = 'Copy') => {
      await settled();
      await page.evaluate(() => navigator.clipboard.writeText(''));
      await card(title).getByRole('button', { name: label, exact: true }).click();
      return eventually(() => page.evaluate(() => navigator.clipboard.readText()));
    },
    pageWidth: () => page.evaluate(() => document.documentElement.scrollWidth),
  };
}

/** Runs a command that the page shows, and returns what it printed as JSON. */
export function runCommand(command: string, cwd?: string) {
  return JSON.parse(execSync(command, { stdio: 'pipe', cwd, maxBuffer: Infinity }).toString());
}

export function sample(name: string) {
  return readFileSync(`examples/${name}`, 'utf8');
}

/** Runs a backtest's command as the page offers it, in a folder that holds its files. */
export function commandReport(command: string, cwd = ROOT) {
  const binary = `node ${quoteForShell(join(ROOT, 'dist/src/cli/main.js'))}`;
  return runCommand(`${command.replace(/^npx whento/, () => binary)} --json`, cwd);
}
