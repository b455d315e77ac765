/** The playground in a real browser. Needs Chromium on the PATH, or named by CHROMIUM. */
import { execSync } from 'node:child_process';
import { chromium } from 'playwright-core';
import t, { type Test } from 'tap';
import { startServer } from '../support/binary.js';
import { eventually } from '../support/eventually.js';

const executablePath = process.env['CHROMIUM'] ?? execSync('command -v chromium').toString().trim();
const [browser, sharedServer] = await Promise.all([
  chromium.launch({ executablePath }),
  startServer(),
]);
t.teardown(() => Promise.all([browser.close(), sharedServer.stop()]));

/** With `settings`, the page gets a server of its own. */
export async function visit(
  t: Test,
  hash = '',
  { settings, width = 1180 }: { settings?: Record<string, string>; width?: number } = {},
) {
  const server = settings ? await startServer(settings) : sharedServer;
  const page = await browser.newPage({
    viewport: { width, height: 800 },
    permissions: ['clipboard-read', 'clipboard-write'],
  });
  page.setDefaultTimeout(15_000);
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
    if (settings) await server.stop();
  });
  await page.goto(`${server.url}/${hash}`);

  const shown = (selector: string) => page.locator(`.view:not([hidden]) ${selector}`);
  const press = (name: string) => page.getByRole('button', { name, exact: true }).first().click();
  const copied = async (name: string) => {
    await page.evaluate(() => navigator.clipboard.writeText(''));
    await press(name);
    return eventually(() => page.evaluate(() => navigator.clipboard.readText()));
  };
  return {
    page,
    server,
    faults,
    shown,
    press,
    copied,
    field: (name: string) => shown(`[name="${name}"]:visible`),
    drop: async (name: string, content: string) => {
      const dataTransfer = await page.evaluateHandle(
        ([text, title]) => {
          const transfer = new DataTransfer();
          transfer.items.add(new File([text!], title!));
          return transfer;
        },
        [content, name],
      );
      await shown('.drop').dispatchEvent('drop', { dataTransfer });
    },
    sees: (text: string | RegExp) =>
      page.getByText(text).filter({ visible: true }).first().waitFor(),
    pageWidth: () => page.evaluate(() => document.documentElement.scrollWidth),
  };
}

/** Runs the commands that the page shows, and returns each answer. */
export function runCommands(commands: string) {
  return commands
    .split('\n\n')
    .map((command) => JSON.parse(execSync(command, { stdio: 'pipe' }).toString()));
}
