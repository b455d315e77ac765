/** The views of what the service stores: a live session, and a learner's books. */
import t from 'tap';
import { PHONE, runCommand, sample, visit } from './page.js';

t.test('a session takes typed prices, outlives a reload, and is finished', async (t) => {
  const view = await visit(t, '#trade', { settings: {} });
  const { page, server, field, press, enter, sees, figure, rows, copied } = view;
  const stored = async () => (await server.ok('/search/sessions')).sessions;
  await press('Open the session');
  await enter({ price: '72.4' });
  await press('Send');
  await sees(/^Sell 615\.5\d* tonnes at \$72\.4$/);
  t.match(await stored(), [{ status: 'open', lastSeq: 1 }], 'one price does not end it');
  t.ok(await field('quantity').isDisabled(), 'its terms are locked');

  await page.reload();
  await enter({ price: '60' });
  await page.keyboard.press('Enter');
  await sees('Wait at $60');
  await enter({ price: '65' });
  await press('Finish at this price');
  await sees(/^Finished: you sold 1,000 tonnes for/);
  const [{ status, realizedShortfall, value }] = await stored();
  t.equal(status, 'closed');
  t.equal(
    await figure('Gap to hindsight'),
    `$${Math.round(1000 * realizedShortfall).toLocaleString('en')}`,
  );
  t.strictSame(
    (await rows('Every trade')).map(({ Price }) => Price),
    ['$65', '$72.4'],
  );

  const command = await copied('a session of its own');
  for (const run of ['first', 'second']) {
    t.match(runCommand(command).results.at(-1), { value, replayed: false }, `the ${run} run`);
  }
  await press('Delete this session and start over');
  await sees('No session yet');
  t.equal((await stored()).length, 2, 'only the two copies are left');
});

t.test('a file is played over a WebSocket, oldest price first', async (t) => {
  const { page, server, press, sees, dropOn, field } = await visit(t, '#trade', { settings: {} });
  const sent: number[] = [];
  page.on('websocket', (socket) =>
    socket.on('framesent', ({ payload }) => sent.push(JSON.parse(payload as string).price)),
  );
  await press('Open the session');
  await dropOn(
    '.drop',
    'Kurse.csv',
    'Datum;Kurs\n15.01.2025;66,5\n14.01.2025;74,25\n13.01.2025;61\n',
  );
  await sees('3 numbers: 61; 74.25; 66.5');
  await press('Play');
  await sees('Wait at $66.5');
  t.strictSame(sent, [61, 74.25, 66.5]);
  t.match((await server.ok('/search/sessions')).sessions, [{ status: 'open', bestPrice: 74.25 }]);
  await page.getByRole('button', { name: 'Pause' }).waitFor({ state: 'hidden' });
  t.equal(await field('ticks.price').inputValue(), '', 'nothing can be played twice');
});

t.test('bids with sizes are paused, and go on where they stopped', async (t) => {
  const hash =
    '#trade?side=sell&quantity=5000&minPrice=40&maxPrice=120&objective=shortfall&sized=true';
  const { page, server, press, enter, sees, dropOn, field } = await visit(t, hash, {
    settings: {},
  });
  const lastSeq = async () => (await server.ok('/search/sessions')).sessions[0].lastSeq;
  const paused = () =>
    page.locator('form:has([name="ticks.price"]):not([aria-busy=true])').waitFor();
  await press('Open the session');
  await dropOn('.drop', 'bids.csv', sample('bids.csv'));
  await sees('Choose “Price”');
  await enter({ column: 'bid' });
  await sees('Choose “Size”');
  await page.locator('select[name=size]').selectOption('size');
  await sees('1,000 numbers: 10; 25');
  await press('Play');
  await sees('The prices and the trades');
  await press('Pause');
  await paused();
  const left = (await field('ticks.price').inputValue()).split(' ').length;
  t.ok(left > 1 && left < 1000);
  t.equal((await lastSeq()) + left, 1000);
  await press('Play');
  await paused();
  t.equal(await lastSeq(), 1000);
});

t.test('a guarded purchase runs to its deadline on a phone, with an API key', async (t) => {
  const options = { settings: { API_KEYS: 'desk:open-sesame' }, viewport: PHONE };
  const { page, press, sees, rows, pageWidth } = await visit(t, '#trade', options);
  await page.getByLabel('API key').fill('open-sesame');
  for (const name of ['A guarded purchase', 'Open the session', 'Make up prices', 'Play']) {
    await press(name);
  }
  await sees(/^Finished: you bought 42 MWh/);
  t.ok((await rows('Every trade')).every(({ Amount }) => parseFloat(Amount) <= 5.25));
  t.equal(await pageWidth(), PHONE.width);
});

t.test('a refused term or tick marks its field, and loses nothing', async (t) => {
  const { press, enter, marked, sees, field } = await visit(t, '#trade');
  await enter({ maxPrice: '40' });
  await press('Open the session');
  t.equal(await marked(), 'maxPrice');
  await enter({ maxPrice: '100', onOutOfBounds: 'reject' });
  await press('Open the session');
  await enter({ 'ticks.price': '60 500 72' });
  await press('Play');
  await sees('this session rejects such ticks');
  t.equal(await marked(), 'ticks.price');
  t.equal(await field('ticks.price').inputValue(), '500 72');
});

t.test('a learner keeps the books, and says what is due', async (t) => {
  const view = await visit(t, '#books', { settings: {} });
  const { page, server, press, enter, sees, rows, figure, marked } = view;
  const monthAgo = new Date(Date.now() - 30 * 86_400_000).toISOString().slice(0, 16);
  await press('Create the learner');
  await enter({ id: 'r-1', startedAt: monthAgo });
  await press('Start it');
  await sees('r-1: Buy on day');
  await sees('1 rental due to be bought');
  await enter({ id: 'r-2' });
  await press('Start it');
  await sees('r-2: Buy on day');
  await page.reload();
  t.strictSame(
    (await rows('Due now')).map(({ Rental }) => Rental),
    ['r-1'],
  );

  await enter({ 'outcomes.0.id': 'r-1', 'outcomes.0.days': '-1' });
  await press('End it');
  t.equal(await marked(), 'outcomes.0.days');
  await enter({ 'outcomes.0.days': '13' });
  await press('End it');
  await sees('Nothing is due');
  const [{ id, outcomes }] = (await server.ok('/ski-rental/learners')).learners;
  t.equal(outcomes, 101, 'the history and the ended rental');

  await press('Add 40 made-up rentals');
  await page.locator('dd:text-is("42")').waitFor();
  const { report } = await server.ok(`/ski-rental/learners/${id}`);
  await sees(report.summary);
  t.equal(await figure('Bill so far'), `$${report.bill.toLocaleString('en')}`);
  t.equal((await rows('All rentals')).length, 42);
});
