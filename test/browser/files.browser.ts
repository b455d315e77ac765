/** The views that replay a file. Each ends in the verdict that the command gives. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import t from 'tap';
import { scratchFolder } from '../support/scratch.js';
import { commandReport, PHONE, runCommand, sample, visit } from './page.js';

const COMMAND = 'The same as a command';
const SECOND_FILE = '.drop + .drop';

function yearOfHours() {
  const rows = Array.from({ length: 365 * 24 }, (_, at) => {
    const time = new Date(Date.UTC(2025, 0, 1, at)).toISOString().slice(0, 16);
    return `${time},${(20 + 8 * Math.sin((Math.PI * at) / 12) + ((at * 7919) % 13) / 2).toFixed(2)}`;
  });
  return `time,price\n${rows.join('\n')}`;
}

t.test('every example shows what was assumed, and then its command’s verdict', async (t) => {
  const { shown, go, press, copied, pageWidth } = await visit(t, '', { viewport: PHONE });
  for (const [tab, examples] of Object.entries({
    'Rent or buy': ['Tool hire'],
    'Sell or buy': ['Power by night'],
    'Charge or discharge': ['A solar home', 'A meter and a market', 'A car', 'Real-time prices'],
    'How many to own': ['Lifts', 'A rental desk', 'A cloud bill'],
  })) {
    await go(tab);
    await go('Test on your file');
    for (const example of examples) {
      await press(example);
      const { file, results } = commandReport(await copied(COMMAND));
      t.strictSame(
        await shown('.output :is(li, .summary)').allTextContents(),
        [
          ...file.remarks,
          ...results.notes,
          [results.lead, results.summary].join(' ').trim(),
          ...(results.findings ?? []),
        ],
        example,
      );
      t.equal(await pageWidth(), PHONE.width);
    }
  }
});

t.test('an export of rentals, from the drop to a page of print', async (t) => {
  const view = await visit(t, '#fleet');
  const { page, shown, drop, enter, run, marked, rows, headline, copied } = view;
  await drop('lifts.csv', sample('lifts.csv'));
  t.match((await rows('The first rows'))[0], { out: '2023-01-01', back: '2023-01-06' });
  await enter({ start: 'out', end: 'back', term: '5y', buyCost: '14,000' });
  await run();
  t.equal(await marked(), 'rentCost', 'the example’s rent is not taken');
  await enter({ rentCost: '150' });
  await run();
  const { results } = commandReport(await copied(COMMAND), 'examples');
  t.equal(await headline(), `Add ${results.today[0].buy} units`);
  t.type(runCommand(await copied('The request that deploys')).buy, 'number');

  const printed = (await page.pdf({ format: 'A4' })).toString('latin1');
  t.equal(printed.match(/\/Type \/Page\b/g)!.length, 1, 'one page');
  await page.emulateMedia({ media: 'print' });
  const text = await page.locator('body').innerText();
  for (const part of ['How many to own', 'lifts.csv', results.summary, 'Term: 5y']) {
    t.match(text, part);
  }
  t.match(text, /from \d+ \w+ 202\d to \d+ \w+ 202\d/);
  t.notOk(await shown('form').isVisible());
});

t.test('a cloud bill on a phone leads with the commitment, in money', async (t) => {
  const { page, shown, press, headline } = await visit(t, '#fleet-file', { viewport: PHONE });
  const top = async (selector: string) => (await shown(selector).first().boundingBox())!.y;
  await shown('.drop').first().waitFor();
  t.ok((await top('.drop')) < PHONE.height / 2, 'the file comes first');
  await press('A cloud bill');
  const [, price] = /^Commit \$([\d.]+) an hour$/.exec(await headline())!;
  t.match(await shown('.summary').innerText(), `commit $${price} an hour`);
  t.ok((await page.evaluate(() => scrollY)) > 0);
  t.ok((await top('.answer h2')) < PHONE.height, 'the verdict is in sight');
});

t.test('each group has its own prices and its buy day, and its name stays text', async (t) => {
  const { page, drop, dropOn, enter, run, rows, copied } = await visit(t, '#rent-file');
  const markup = '<img src=x>';
  const folder = scratchFolder(t);
  const files = {
    'jobs.csv': sample('rentals.csv').replaceAll('repair', markup),
    "it's dear.csv": `job,rent-cost,buy-cost\n${markup},10,300\nbuild,150,1400\n`,
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  await drop('jobs.csv', files['jobs.csv']);
  await dropOn(SECOND_FILE, "it's dear.csv", files["it's dear.csv"]);
  await enter({ column: 'days', group: 'job', rentCost: '50', buyCost: '900' });
  await run();
  const { today } = commandReport(await copied(COMMAND), folder).results;
  t.ok(today.some(({ group }: any) => group === markup));
  t.strictSame(
    (await rows('What to buy today')).map((row) => [row['Group'], row['Buy on day']]),
    today.map(({ group, buyDay }: any) => [group, `${buyDay ?? 'never'}`]),
  );
  t.equal(await page.locator('img').count(), 0);
});

t.test('a meter file beside a price file, whose doubts are asked about', async (t) => {
  const view = await visit(t, '#battery-file');
  const { press, field, drop, dropOn, enter, run, marked, sees, copied } = view;
  await press('Real-time prices');
  await dropOn(SECOND_FILE, 'meter.csv', sample('meter.csv'));
  t.equal(await field('wearCost').inputValue(), '', 'the example is gone');
  await drop('market.csv', sample('market.csv'));
  await enter({ load: 'Consumption (kW)', solar: 'Solar (kW)' });
  t.equal(await field('column').inputValue(), 'Price [€/MWh]', 'the only numbers are chosen');
  await enter({ capacity: '8', maxCharge: '4kW', maxDischarge: '4 kW', period: '1h' });
  for (const [name, value] of Object.entries({ known: 'true', unit: 'kWh', sellPrice: '0,08' })) {
    await run();
    t.equal(await marked(), name);
    await enter({ [name]: value });
  }
  await run();
  const command = await copied(COMMAND);
  t.match(command, 'battery ./meter.csv --prices=./market.csv');
  await sees(commandReport(command, 'examples').results.summary);
  await sees(/a bill of €\d/);
});

t.test('Home Assistant’s entities are chosen as columns', async (t) => {
  const { drop, enter, run, sees, copied } = await visit(t, '#battery-file');
  await drop('home-assistant.csv', sample('home-assistant.csv'));
  await enter({ column: 'sensor.tariff', load: 'sensor.house_energy', counters: 'true' });
  await enter({ known: 'true', timeZone: 'Europe/Berlin', sellPrice: '0' });
  await enter({ capacity: '8', maxCharge: '4kW', maxDischarge: '4kW' });
  await run();
  const { file, results } = commandReport(await copied(COMMAND), 'examples');
  t.match(file.summary, 'sensor.house_energy');
  await sees(results.summary);
});

t.test('a car is replayed on a year of hours, with its progress', async (t) => {
  const view = await visit(t, '#battery-file');
  const { page, shown, drop, enter, run, headline, sees } = view;
  await drop('year.csv', yearOfHours());
  await enter({ column: 'price', known: 'true', capacity: '60', level: '14', maxCharge: '11kW' });
  await enter({ startsAt: '19:00', ticks: '12', target: '48', minCharge: '4kW' });
  const statuses = await shown('.output').evaluateHandle((output) => {
    const seen: string[] = [];
    const note = () => seen.push(output.querySelector('[role=status]')?.textContent ?? '');
    new MutationObserver(note).observe(output, { childList: true, subtree: true });
    return seen;
  });
  await run();
  t.equal(await headline(), 'whento beats the best simple rule');
  await sees('Read 8,760 values');
  t.ok((await statuses.jsonValue()).some((status) => /^\w+: [1-9]\d*%$/.test(status)));
  t.equal(await page.getByRole('progressbar').count(), 0);
});

t.test('a file that is too large gets a command that can be pasted', async (t) => {
  const { shown, enter, run, copied } = await visit(t, '#trade-file');
  const folder = scratchFolder(t);
  const path = join(folder, "$HOME's prices.csv");
  const note = 'x'.repeat(10_000);
  const rows = sample('prices.csv').trim().split('\n');
  writeFileSync(path, rows.map((row, at) => `${row},${at ? note : 'note'}`).join('\n'));
  await shown('input[type=file]').setInputFiles(path);
  await enter({ column: 'price', side: 'sell', quantity: '1', ticks: '20' });
  await run();
  t.match(await shown('.refusal').innerText(), 'The command takes larger files');
  t.match(commandReport(await copied(COMMAND), folder), { file: { rows: 1000 } });
});

t.test(
  'a reload keeps the settings and asks for the file, and another file starts empty',
  async (t) => {
    const { page, field, drop, enter, run, marked, sees, shown, rows } = await visit(
      t,
      '#trade-file',
    );
    const summary = () => shown('.summary').innerText();
    await drop('power.csv', sample('power.csv'));
    await enter({ column: 'price', side: 'buy', quantity: '40', ticks: '12', startsAt: '19:00' });
    await run();
    const before = await summary();

    await page.reload();
    await sees('Choose power.csv again');
    await run();
    t.equal(await marked(), 'file');
    await drop('power.csv', sample('power.csv'));
    await run();
    t.equal(await summary(), before);

    await drop('oil.csv', sample('prices.csv'));
    await rows('The first rows of oil.csv');
    t.strictSame(
      [await field('startsAt').inputValue(), await field('quantity').inputValue()],
      ['', ''],
    );
    t.equal(await shown('.answer').count(), 0);
  },
);

t.test('an error marks its field, and takes the old verdict away', async (t) => {
  const { shown, press, enter, run, marked, headline, sees } = await visit(t, '#rent-file');
  await press('Tool hire');
  t.equal(await headline(), 'whento beats the best simple rule');
  await sees('The next rental, by whento’s rule: Buy on day');
  await enter({ column: 'job' });
  t.equal(await shown('.answer').count(), 0, 'an edit takes it away too');
  await run();
  t.equal(await marked(), 'column');
  t.match(await shown('.refusal p').innerText(), 'repair', 'it shows what the column holds');
  t.equal(await shown('.answer').count(), 0);

  const broken = {
    name: 'cut.csv.gz',
    mimeType: '',
    buffer: gzipSync('days\n1\n').subarray(0, 12),
  };
  await shown('input[type=file]').first().setInputFiles(broken);
  await shown('.refusal').waitFor();
  t.equal(await marked(), 'file');
});
