/** The views that ask for one decision. */
import t from 'tap';
import { PHONE, runCommand, visit } from './page.js';

t.test('the first screen decides a rental, as its copied request does', async (t) => {
  const { page, shown, card, headline, copied, figure } = await visit(t);
  const { buyDay, explanation } = runCommand(await copied('The request'));
  t.equal(await headline(), `Buy on day ${buyDay}`);
  t.equal(await shown('.summary').innerText(), explanation.summary);
  t.match(explanation.summary, `at most ${await figure('Expected gap, at most')} more`);
  t.strictSame((await page.locator('#tabs a').allInnerTexts()).slice(0, 2), [
    'Rent or buy',
    'Sell or buy',
  ]);

  await card('The draw').locator('.u-over').hover();
  await card('The draw')
    .getByText(/^\d+(\.\d)?%$/)
    .waitFor();
  t.match(
    await card('The draw').locator('.u-value').first().innerText(),
    /^[1-6]$/,
    'values on hover',
  );
});

t.test('every example has an answer that fits a phone, and a link that repeats it', async (t) => {
  const { shown, go, press, headline, copied, pageWidth } = await visit(t, '', { viewport: PHONE });
  const other = await visit(t);
  for (const [tab, example, expected] of [
    ['Rent or buy', 'Past jobs', /^Buy on day \d+$/],
    ['Rent or buy', 'An idle server', /^Move to “sleep” from minute \d+, then to “off”/],
    ['Rent or buy', 'A warm cache', /^Let it expire in minute \d+$/],
    ['Charge or discharge', 'A solar home', /^Charge [\d.]+ kWh in this slot$/],
    ['Charge or discharge', 'Overnight charging', /^Wait in this slot$/],
    ['Charge or discharge', 'Real-time prices', /^Charge 1 MWh in this slot$/],
    ['How many to own', 'Lifts', /^Add \d+ lifts, for \d+ in all$/],
    ['How many to own', 'A calendar', /^Add \d+ servers/],
    ['How many to own', 'A savings plan', /^Commit \$[\d.]+ per hour$/],
  ] as const) {
    await go(tab);
    await press(example);
    t.match(await headline(), expected);
    t.equal(await pageWidth(), PHONE.width, example);
    await other.page.goto(await copied('The request', 'Copy a link to this page'));
    await other.sees(await headline());
    t.equal(await other.shown('pre').textContent(), await shown('pre').textContent());
  }
});

t.test('a solar home has its control, and its day as numbers', async (t) => {
  const { rows, copied, figure, field } = await visit(t, '#battery');
  const { schedule, control } = runCommand(await copied('The request'));
  const day = await rows('The schedule');
  t.strictSame([day.length, day[13]!['Time']], [24, '13:00']);
  t.equal(day[13]!['Sun'], (await field('slots.solar').inputValue()).split(' ')[13]);
  for (const [at, { amount, level, grid }] of schedule.entries()) {
    const cell = (name: string) => Number(day[at]![name] ?? 0);
    const errors = [
      cell('Charge') - cell('Discharge') - amount,
      cell('Level') - level,
      cell('Bought') - cell('Sold') - grid,
    ];
    t.ok(
      errors.every((error) => Math.abs(error) < 1e-4),
      `slot ${at}`,
    );
  }
  t.equal(await figure('Mode'), control.mode);
  t.equal(await figure('Buy up to'), `${Number(control.chargeTo.toPrecision(6))} kWh`);
});

t.test('a list that is shorter than the slots is questioned, not filled with zeros', async (t) => {
  const { enter, marked, sees } = await visit(t, '#battery');
  await enter({ 'slots.load': '1 2 3' });
  await sees('one entry for each of the 24 slots, and has 3');
  t.equal(await marked(), 'slots.load');
});

t.test('a missed target leads the answer', async (t) => {
  const { shown, press, enter, headline } = await visit(t, '#battery');
  await press('Overnight charging');
  await enter({ 'slots.price': '0.3 0.2' });
  t.equal(await headline(), 'The target will be missed');
  t.match(await shown('.answer h2 + p').innerText(), 'only 36, which is 12 short');
});

t.test('a fleet’s calendar has its purchases, expiries and changes', async (t) => {
  const { press, enter, rows, copied, settled } = await visit(t, '#fleet');
  await press('A calendar');
  await enter({ 'changes.0.growth': '0.7' });
  await settled();
  const { purchases } = runCommand(await copied('The request'));
  const events = (await rows('The calendar')).map(({ When, What }) => `${When}: ${What}`);
  t.ok(purchases.some(({ after }: any) => after > 0));
  t.strictSame(
    events.filter((event) => event.includes(': Buy')),
    purchases.map(
      ({ after, units, offer }: any) =>
        `${after ? `After ${after} days` : 'Today'}: Buy ${units} servers on “${offer}”`,
    ),
  );
  t.ok(events.includes('After 365 days: Demand becomes 70% of today’s'));
  t.ok(events.includes('After 700 days: End of 30 servers owned now'));
});

t.test('a savings plan leads with the commitment that the service states', async (t) => {
  const { shown, press, headline } = await visit(t, '#fleet');
  await press('A savings plan');
  const price = (await headline()).replace('Commit ', '');
  t.match(await shown('.summary').innerText(), `That costs ${price}`);
});

t.test('figures are rounded as the sentences are, and never past a cap', async (t) => {
  const hash = '#rent?rentCost=25&buyCost=300&labels.currency=$&maxShortfall=124.1';
  const forecast = '&prediction.lower=20&prediction.upper=45&prediction.confidence=0.9';
  const { page, shown, figure, headline, settled, sees } = await visit(t, hash + forecast);
  await settled();
  t.equal(await figure('Worst gap'), '$124.1');
  t.match(await shown('.summary').innerText(), 'you pay at most $124.1 more');

  await page.evaluate(() => {
    location.hash =
      'fleet?usage=1234567+1234567&term=10&rentCost=2&ownCost=1.00003&labels.currency=$';
  });
  await sees('Add 1,234,567 units');
  t.equal(await headline(), 'Add 1,234,567 units');
  const summary = await shown('.summary').innerText();
  t.match(summary, `loses ${await figure('Loss if demand vanishes')},`);
  t.match(summary, `saves ${await figure('Saving if demand stays')} over`);
});

t.test('the API reference is a link away', async (t) => {
  const { page, sees } = await visit(t);
  await page.getByRole('link', { name: 'API docs' }).click();
  await sees('Decide when to stop renting and buy');
  t.pass('it lists the routes');
});
