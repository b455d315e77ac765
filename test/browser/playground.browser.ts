import t from 'tap';
import { eventually } from '../support/eventually.js';
import { runCommands, visit } from './page.js';

const INTERVAL = '#rent?buyCost=350&rentCost=25&lower=20&upper=45';
const PRICES =
  '62 63.5 61.8 64.2 66 65.1 67.4 69.3 68.2 70.6 72.4 71 69.8 72 74.9 73.6 76.8 79.2 77.5 78.4 81.3 79.6 76.9 77.8 74.1 72.7 73.9 70.2 68.5 66.4';

const numbersIn = (text: string) => text.split(/\s+/).map(Number);

t.test('the first screen says how many to own, and draws the saving of each count', async (t) => {
  const { shown, field, sees, copied, faults } = await visit(t);
  await sees(/^Add \d+, for \d+ in all/);
  await sees('made-up data');
  const [{ buy, total, curve, explanation }] = runCommands(await copied('Copy the request'));
  t.equal(await shown('h2').innerText(), `Add ${buy}, for ${total} in all`);
  t.equal(await shown('.summary').innerText(), explanation.summary);
  t.match(await shown('#usage svg').textContent(), `owned: ${total}`);
  const points = await shown('#counts .line:not(.alone)').getAttribute('points');
  t.equal(points!.split(' ').length, curve.length);

  await field('ownCost').fill('200');
  await sees('Add none');
  t.strictSame(faults, []);
});

t.test('a battery has a bar for each slot in which it acts', async (t) => {
  const { shown, field, sees, faults } = await visit(t, '#real-time-battery');
  await sees('Charge 1 MWh now');
  const [{ schedule }] = runCommands(await shown('pre').innerText());
  const bars = async (kind: string) =>
    (await shown(`#schedule ${kind}`).getAttribute('d'))!.match(/M/g)!.length;
  t.equal(await bars('.bars:not(.tier-1)'), schedule.filter((each: any) => each.amount > 0).length);
  t.equal(await bars('.bars.tier-1'), schedule.filter((each: any) => each.amount < 0).length);

  await field('prices').fill('500');
  await sees('Discharge 0.92 MWh now');
  t.strictSame(faults, []);
});

t.test('a rental names a day, and what each rule costs', async (t) => {
  const { shown, sees, copied, faults } = await visit(t, '#equipment');
  await sees('Buy on day 29');
  const [{ buyDay, explanation }] = runCommands(await copied('Copy the request'));
  t.equal(buyDay, 29);
  t.equal(await shown('.summary').innerText(), explanation.summary);
  t.equal(await shown('#costs li').count(), 5);
  const fullWidth = (await shown('#costs .bar').last().boundingBox())!.width;
  const highest = Math.max(...explanation.costs.map((each: any) => each.expectedCost));
  for (const { rule, expectedCost } of explanation.costs) {
    const amount = await shown(`#costs .${rule} .amount`).innerText();
    t.equal(amount, `$${Math.round(expectedCost).toLocaleString('en')}`);
    const { width } = (await shown(`#costs .${rule} .bar`).boundingBox())!;
    t.ok(Math.abs(width / fullWidth - expectedCost / highest) < 0.01, `${rule} is to scale`);
  }
  t.strictSame(faults, []);
});

t.test('every example has an answer that fits a phone, and a link that repeats it', async (t) => {
  const { page, shown, sees, copied, pageWidth, faults } = await visit(t, '', { width: 360 });
  const other = await visit(t);
  for (const [tab, name, headline] of [
    ['Rent or buy', 'An idle server', /^Move to “sleep” from minute \d+, then to “off”/],
    ['Sell or buy', 'A currency sale', /^Sold 250,000 EUR in \d+ trades/],
    ['Rent or buy', 'Keeping a cache warm', /^Let it expire in minute \d+/],
    ['Sell or buy', 'A guarded purchase', /^Bought 42 MWh in \d+ trades/],
    ['Rent or buy', 'One job', /^Buy on day \d+/],
    ['Charge or discharge', 'Overnight charging', /^Wait$/],
    ['How many to own', 'A cloud savings plan', /^Add \d+\.\d+$/],
    ['Charge or discharge', 'A battery on real-time prices', /^Charge 1 MWh now/],
    ['How many to own', 'Lifts', /^Add \d+, for/],
  ] as const) {
    await page.getByRole('link', { name: tab }).click();
    await page.getByRole('link', { name }).click();
    await sees(headline);
    t.equal(await pageWidth(), 360, name);
    await other.page.goto(await copied('Copy a link'));
    await other.sees(headline);
    t.equal(await other.shown('.promise').textContent(), await shown('.promise').textContent());
    t.equal(await other.shown('pre').textContent(), await shown('pre').textContent());
  }
  t.strictSame([...faults, ...other.faults], []);
});

t.test('an interval forecast', async (t) => {
  const { shown, field, sees, faults } = await visit(t, INTERVAL);
  await sees('ratio 1.353');
  t.equal((await shown('.bars').getAttribute('d'))!.match(/M/g)!.length, 6);
  t.equal(await shown('#ratios .band').count(), 1);
  t.equal(await shown('#costs').isVisible(), false);

  await field('lower').fill('3');
  await field('upper').fill('8');
  await shown('summary:visible').click();
  await field('algorithm').selectOption('deterministic');
  await sees('If it is still needed, buy on day 14.');
  const [{ guarantee }] = runCommands(await shown('pre').innerText());
  t.equal(
    await shown('dd.aside').first().innerText(),
    `ratio ${guarantee.drcr.toFixed(3)}`,
    'the curl command gives what is shown',
  );
  t.strictSame(faults, []);
});

t.test('an edited price list is sent, and outlives a reload', async (t) => {
  const { page, shown, field, press, sees, faults } = await visit(t, '#equipment');
  await press('Remove this row');
  await press('Add a longer rate');
  await sees('“Days” is blank');
  await field('rentRates.1.days').fill('1');
  await field('rentRates.1.cost').fill('2,500.50');
  await sees('“Days” must be at least 2');
  t.equal(await field('rentRates.1.days').getAttribute('aria-invalid'), 'true');
  await field('rentRates.1.days').fill('90');
  await field('rentCredit').fill('50%');
  await sees('"rentCredit":0.5');
  const request = await shown('pre').innerText();
  t.match(request, '"buyCost":4200');
  t.match(request, '"rentRates":[{"days":28,"cost":1200},{"days":90,"cost":2500.5}]');

  await page.reload();
  await sees('Buy on day');
  t.equal(await shown('pre').innerText(), request);
  t.strictSame(faults, []);
});

t.test('past durations are pasted', async (t) => {
  const { shown, field, sees, faults } = await visit(t, '#equipment');
  await field('samples').fill('3, 12\n1,200');
  await sees('"samples":[3,12,1200]');
  await sees('There are only 3 samples');
  await field('samples').fill('3,12,40,95');
  await sees('"samples":[3,12,40,95]');
  await field('samples').fill('3 -4');
  await sees('Entry 2 of “Past rentals, in days” must be at least 0');
  await field('samples').fill('100,200,300\n400,500,600');
  await sees('"samples":[100,200,300,400,500,600]');
  await field('samples').fill('100,200');
  await sees('could be one number or two');
  await field('samples').fill('7 9 2');
  await sees('"samples":[7,9,2]');
  await shown('#error').waitFor({ state: 'detached' });

  t.equal(await shown('#error').count(), 0);
  t.strictSame(faults, []);
});

t.test('errors stand at their field in its own words, and text stays text', async (t) => {
  const { page, shown, field, sees, faults } = await visit(t, INTERVAL);
  const errorAt = (name: string) => shown(`.row:has([name=${name}]) #error`).innerText();
  await field('rentCost').fill('');
  await sees('is blank');
  t.match(await errorAt('rentCost'), '“Rent a day” is blank');
  t.equal(await shown('pre').innerText(), '', 'no request is made with a default');
  await field('rentCost').fill('25');

  await field('maxRobustness').fill('1.1');
  await sees('lowest possible');
  t.equal(
    await errorAt('maxRobustness'),
    '“Cap on the ratio” cannot be as low as 1.1 here. The lowest possible is 1.549.',
  );
  await field('maxRobustness').fill('1.549');
  await page.locator('#error').waitFor({ state: 'detached' });

  const text = `<img src=x>'; echo "$HOME`;
  await field('buyCost').fill(text);
  await sees('must be a number');
  t.equal(await field('buyCost').getAttribute('aria-invalid'), 'true');
  t.match(await errorAt('buyCost'), '<img src=x>');
  t.equal(await page.locator('img').count(), 0);

  await page.getByRole('link', { name: 'An idle server' }).click();
  await field('tiers.1.name').fill(text);
  await sees(`then to “${text}”`);
  t.equal(await page.locator('img').count(), 0);
  t.equal(runCommands(await shown('pre').innerText())[0].switches[1].tier, text);
  t.strictSame(faults, []);
});

t.test('selling along a ladder, through a live session', async (t) => {
  const hash = `#trade?prices=${encodeURIComponent(PRICES)}`;
  const { server, shown, sees, faults } = await visit(t, hash, { settings: {} });
  await sees('Sold 1,000 in 8 trades');
  t.equal(await shown('dd.aside').first().innerText(), 'ratio 1.181');
  t.equal(await shown('circle.trade').count(), 8);
  t.equal(await shown('#trades tbody tr').count(), 8);
  t.equal(await shown('#plan .band').count(), 1);
  t.match(await server.ok('/metrics'), 'whento_ticks_total{result="traded"} 8');
  t.strictSame((await server.ok('/search/sessions')).sessions, []);
  t.strictSame(faults, []);
});

t.test('a guarded schedule, reached by keyboard alone', async (t) => {
  const { page, shown, field, sees, faults } = await visit(t);
  for (const link of ['Sell or buy', 'A guarded purchase']) {
    await eventually(async () => {
      await page.keyboard.press('Tab');
      return (await page.evaluate(() => document.activeElement!.textContent)) === link;
    });
    await page.keyboard.press('Enter');
  }
  await sees('The guard changed');
  const [, { results }] = runCommands(await shown('pre').innerText());
  const guarded = results.filter((tick: any) => tick.guarded).length;
  t.match(await shown('#guard p').innerText(), `changed ${guarded} tick`);
  t.equal(await shown('circle.guarded').count(), guarded);
  t.equal(await shown('#plan .faint').count(), 30);
  t.not(
    await shown('#guard .line.alone').getAttribute('points'),
    await shown('#guard .line:not(.alone)').getAttribute('points'),
  );

  await field('maxShortfall').fill('');
  await sees('There is no cap, so there is no guard');
  t.equal(await shown('circle.guarded').count(), 0);
  t.strictSame(faults, []);
});

t.test('the guard trims your own amounts', async (t) => {
  const hash = '#trade?plan=advised&prices=60+90+55&advice=1,000+0+0';
  const { shown, field, sees, faults } = await visit(t, hash);
  await sees('needs a cap for the guard');
  await field('maxRobustness').fill('1.3');
  await sees('Sold 1,000 in 3 trades');
  t.equal(await shown('#trades tbody tr:first-child td:last-child').textContent(), 'guard');
  t.strictSame(faults, []);
});

t.test('made-up prices follow the market, and your own stay', async (t) => {
  const { field, press, sees, faults } = await visit(t, '#guarded-purchase');
  await field('minPrice').fill('1,000');
  await field('maxPrice').fill('1,020');
  await field('ticks').fill('12');
  const prices = numbersIn(await field('prices').inputValue());
  const past = numbersIn(await field('paths').inputValue());
  t.strictSame([prices.length, past.length], [12, 30 * 12]);
  t.ok([...prices, ...past].every((price) => price >= 1000 && price <= 1020));
  await press('Make up new prices');
  t.notSame(numbersIn(await field('prices').inputValue()), prices);

  await field('prices').fill('1,005 1,010');
  await field('maxPrice').fill('1,030');
  await sees('has 2 prices, but the deadline is tick 12');
  t.equal(await field('prices').inputValue(), '1,005 1,010');
  t.strictSame(faults, []);
});

t.test('buying pasted prices on a phone, with an API key', async (t) => {
  const options = { settings: { API_KEYS: 'desk:open-sesame' }, width: 360 };
  const { page, shown, field, sees, copied, pageWidth, faults } = await visit(t, '', options);
  await page.locator('#access #error').waitFor();
  await page.getByLabel('API key').fill('open-sesame');
  await sees(/^Add \d/);
  t.equal(await pageWidth(), 360);

  await page.getByRole('link', { name: 'Sell or buy' }).click();
  await field('side').selectOption('buy');
  await field('ticks').fill('');
  await field('prices').fill('90\n72,5');
  await sees('entry 2, “72,5”, is not a number');
  await field('prices').fill('1.15, 0.9, 1.1');
  await sees('Bought 250,000');
  await sees('guarantee does not hold');
  t.equal(await pageWidth(), 360);
  t.match(await shown('pre').innerText(), '$WHENTO_KEY');
  const shared = [await page.locator('main').innerText(), page.url(), await copied('Copy a link')];
  t.notMatch(shared.join(), 'open-sesame');
  t.strictSame(faults, []);
});

t.test('the API reference renders', async (t) => {
  const { page, faults } = await visit(t);
  await page.getByRole('link', { name: 'API docs' }).click();
  await page.getByText('Decide when to stop renting and buy').click();
  const operation = page.locator('.opblock.is-open');
  await operation.getByText('rentCredit').first().waitFor();
  const refusal = operation.locator('.response[data-code="400"]');
  t.equal(await refusal.locator('.model-example').isVisible(), false, 'errors are folded');
  await refusal.locator('.response-col_status').click();
  t.equal(await refusal.locator('.model-example').isVisible(), true);
  t.strictSame(
    faults.filter((fault) => !fault.startsWith('data:')),
    [],
  );
});
