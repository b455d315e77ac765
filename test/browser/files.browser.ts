/** A dropped file ends in the verdict that the command gives for it. */
import { readFileSync } from 'node:fs';
import t from 'tap';
import { runCli } from '../support/binary.js';
import { runCommands, visit } from './page.js';

const sample = (name: string) => readFileSync(`examples/${name}`, 'utf8');

function commandResults(problem: string, file: string, flags: string) {
  const words = ['backtest', problem, '-', '--json', ...flags.split(' ')];
  return JSON.parse(runCli(words, { input: file }).stdout).results;
}

t.test('an export of rentals, from the drop to a page of print', async (t) => {
  const { page, shown, field, drop, sees, copied, faults } = await visit(t);
  const { summary, cumulative } = commandResults(
    'fleet',
    sample('lifts.csv'),
    '--start out --end back --term 1825 --buy-cost 14000 --own-cost 11 --rent-cost 150 --rent-rates 7:450,28:1200 --owned 2',
  );
  await drop('lifts.csv', sample('lifts.csv'));
  await sees('“Start” is not chosen yet');
  await field('start').selectOption('out');
  await field('end').selectOption('back');
  await sees(summary);
  const points = await shown('#fleet-saving .line').getAttribute('points');
  t.equal(points!.split(' ').length, cumulative.length);
  t.match(await shown('#fleet-reading').innerText(), /still open.*File: lifts\.csv/s);

  const [{ total }] = runCommands(await copied('Copy the request'));
  t.match(await shown('#fleet-today').innerText(), `for ${total} in all`);
  const printed = (await page.pdf({ format: 'A4' })).toString('latin1');
  t.equal(printed.match(/\/Type \/Page\b/g)!.length, 1, 'one page');
  await page.emulateMedia({ media: 'print' });
  t.strictSame([await shown('form').isVisible(), await shown('h2').isVisible()], [false, true]);
  t.strictSame(faults, []);
});

t.test('a cloud bill on a phone, whose names stay text', async (t) => {
  const { page, shown, field, drop, sees, pageWidth, faults } = await visit(t, '#savings-plan', {
    width: 360,
  });
  const markup = '<img src=x>';
  const bill = sample('fleet-bill.csv')
    .replace('ServiceName', markup)
    .replaceAll('Containers', markup);
  const { summary } = commandResults(
    'fleet',
    bill,
    '--column ListCost --sum --group 3 --term 365 --rent-cost 1 --own-cost 0.73 --lot-size 0.01',
  );
  await drop(`${markup}.csv`, bill);
  await field('sum').selectOption('yes');
  t.equal(await field('column').inputValue(), 'ListCost', 'the only numbers are chosen');
  await field('term').fill('365');
  await field('group').selectOption(markup);
  await sees(summary);
  await shown('#fleet-rules').getByText(markup).waitFor();
  t.equal(await page.locator('img').count(), 0);
  t.equal(await pageWidth(), 360);
  t.strictSame(faults, []);
});

t.test('prices with decimal commas, for a battery and for a purchase', async (t) => {
  const { page, field, drop, sees, faults } = await visit(t, '#real-time-battery');
  const withCommas = (text: string) => text.replaceAll(',', ';').replaceAll('.', ',');
  const battery = commandResults(
    'battery',
    sample('real-time.csv'),
    '--column real_time --forecast day_ahead --capacity 4 --level 1 --max-charge 1 --max-discharge 1 --charge-efficiency 0.92 --discharge-efficiency 0.92 --wear-cost 10',
  );
  await drop('Preise.csv', withCommas(sample('real-time.csv')));
  await field('column').selectOption('real_time');
  await field('forecast').selectOption('day_ahead');
  await sees(battery.summary);

  const purchase = commandResults(
    'search',
    sample('power.csv'),
    '--column price --side buy --ticks 24 --quantity 42 --max-per-tick 5.25',
  );
  await page.evaluate(() => (location.hash = 'guarded-purchase'));
  await field('maxShortfall').fill('');
  await drop('Strom.csv', withCommas(sample('power.csv')));
  await sees(purchase.summary);
  t.strictSame(faults, []);
});

t.test('a chosen file replaces one that cannot be read, and can be removed', async (t) => {
  const { page, shown, field, drop, press, sees, faults } = await visit(t, '#equipment');
  const { summary } = commandResults(
    'ski-rental',
    sample('rentals.csv'),
    '--column days --buy-cost 4200 --rent-cost 150 --rent-rates 7:450,28:1200',
  );
  await drop('empty.csv', '');
  await sees('The file is empty.');
  t.equal(await shown('.promise').isVisible(), false, 'the example is not taken for its verdict');

  const [chooser] = await Promise.all([page.waitForEvent('filechooser'), press('Choose a file')]);
  await chooser.setFiles('examples/rentals.csv');
  await field('column').selectOption('days');
  await sees(summary);
  await press('Remove it');
  await sees('Buy on day 29');
  t.strictSame(faults, []);
});
