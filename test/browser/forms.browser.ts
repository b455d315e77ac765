/** What every form promises: it reads what was meant, hides nothing, and marks what is wrong. */
import t from 'tap';
import { eventually } from '../support/eventually.js';
import { PHONE, runCommand, visit } from './page.js';

t.test('numbers are read rightly', async (t) => {
  const { shown, enter, settled } = await visit(t, '#rent?rentCost=1&buyCost=20');
  const sent = async (name: string, text: string) => {
    await enter({ [name]: text });
    await settled();
    return JSON.parse((await shown('pre').innerText()).split('\n')[1]!);
  };
  for (const [text, samples] of [
    ['1,250,400\n1,310,900\n980,100', [1250400, 1310900, 980100]],
    ['3,12,40,95', [3, 12, 40, 95]],
    ['3, 12, 40', [3, 12, 40]],
    ['0,034\n1,250', [0.034, 1.25]],
    ['72,5; 73,1', [72.5, 73.1]],
    ['1.250,5\n980,25', [1250.5, 980.25]],
    ['4\r\n\r\n5\r\n', [4, 5]],
  ] as const) {
    t.strictSame((await sent('prediction.samples', text)).prediction.samples, samples, text);
  }
  await enter({ 'prediction.samples': '', 'prediction.lower': '5' });
  t.equal((await sent('prediction.confidence', '0.9')).prediction.confidence, 0.9);
  t.equal((await sent('prediction.confidence', '80 %')).prediction.confidence, 0.8);
  t.equal((await sent('rentCost', '0,034')).rentCost, 0.034);
  t.equal((await sent('buyCost', '$1,250')).buyCost, 1250);
  t.equal(await shown('.field:has([name=buyCost]) .echo').innerText(), 'Read as 1250');
});

t.test('numbers that could be read in two ways are questioned', async (t) => {
  const { shown, enter, marked, settled } = await visit(t, '#rent?rentCost=1&buyCost=20');
  for (const [text, question] of [
    ['1\t72.5\n2\t73.1', 'has several entries'],
    ['2024-01-01,72.5\n2024-01-02,73', 'is not a number'],
    ['1,72.5\n2,73.1', 'is not a number'],
    ['1,72\n2,75', 'could be one number or several'],
    ['120,340\n125,350', 'could be one number or several'],
    ['100,200,300', 'could be one number or several'],
    ['1 250\n1 300', 'has several entries'],
    ['days\n3', 'is not a number'],
  ]) {
    await enter({ 'prediction.samples': text! });
    await settled();
    t.match(await shown('.refusal').innerText(), question, text);
    t.equal(await marked(), 'prediction.samples');
  }
});

t.test('an error is the service’s own words, at the field that it points to', async (t) => {
  const { page, shown, go, press, enter, marked, settled } = await visit(t);
  for (const [tab, example, name, value] of [
    ['Rent or buy', 'A forecast', 'maxRobustness', '1.1'],
    ['Rent or buy', 'A forecast', 'prediction.confidence', '90'],
    ['Rent or buy', 'A forecast', 'prediction.lower', '50'],
    ['Rent or buy', 'A forecast', 'abandonChance', '0.1'],
    ['Rent or buy', 'Past jobs', 'prediction.samples', '3 -4'],
    ['Rent or buy', 'Past jobs', 'rentRates.1.days', '1'],
    ['Rent or buy', 'An idle server', 'tiers.1.buyCost', '10'],
    ['Charge or discharge', 'A solar home', 'sellPrice', ''],
    ['Charge or discharge', 'A solar home', 'slots.hours', '0'],
    ['Charge or discharge', 'Overnight charging', 'slots.minLevel', '-1'],
    ['Charge or discharge', 'Real-time prices', 'history.forecasts', '1 2'],
    ['How many to own', 'A calendar', 'term', '365'],
    ['How many to own', 'A calendar', 'changes.0.growth', '60'],
  ] as const) {
    await go(tab);
    await press(example);
    await settled();
    const refused = page.waitForResponse((response) => response.status() >= 400);
    await enter({ [name]: value });
    const { detail } = await (await refused).json();
    t.equal(await marked(), name);
    t.equal(await shown(`.field:has(> label > [name="${name}"]) .error`).innerText(), detail);
    t.equal(await shown('.refusal p').innerText(), detail);
    t.equal(await shown('.answer').count(), 0, 'the old answer is gone');
  }
});

t.test('every option of a backtest is on its page, under its flag', async (t) => {
  const { page, server, shown } = await visit(t);
  const { paths } = await server.ok('/openapi.json');
  const views = { 'ski-rental': 'rent', search: 'trade', battery: 'battery', fleet: 'fleet' };
  for (const [problem, view] of Object.entries(views)) {
    await page.goto(`${server.url}/#${view}-file`);
    await page.locator(`#view-${view}-file`).waitFor();
    const flags = paths[`/backtests/${problem}`].post.parameters
      .map(({ description }: any) => /--[\w-]+/.exec(description)![0])
      .filter((flag: string) => !['--explain', '--body'].includes(flag));
    const onPage = (await shown('.name code').allTextContents()).filter((name) =>
      name.startsWith('--'),
    );
    t.strictSame([...new Set(onPage)].sort(), flags.sort(), problem);
  }
});

t.test('nothing unseen takes part', async (t) => {
  const { shown, press, field, settled, sees } = await visit(t, '#battery');
  await press('Real-time prices');
  t.ok(await field('wearCost').isVisible(), 'a section with a value is open');
  await shown('summary:has-text("Losses and wear")').click();
  await sees('Wear, a unit delivered: 10');

  await press('Overnight charging');
  await settled();
  t.notMatch(await shown('pre').innerText(), /wearCost|history/);
  await press('Start empty');
  await sees('Fill in “Known prices');
  const values = await shown(':is(input, select, textarea)').evaluateAll((all) =>
    all.map((control) => (control as HTMLInputElement).value).join(''),
  );
  t.equal(values, '');
});

t.test('entries, rows and the key outlive Back and a reload', async (t) => {
  const settings = { API_KEYS: 'desk:open-sesame' };
  const { page, shown, field, go, press, enter, settled, copied } = await visit(t, '', {
    settings,
  });
  await page.locator('#key[aria-invalid=true]').waitFor();
  await page.getByLabel('API key').fill('open-sesame');
  await press('Past jobs');
  await press('Remove this row');
  await press('Add a row');
  await enter({ 'rentRates.1.days': '90', 'rentRates.1.cost': '2,500.50' });
  await settled();
  const request = await shown('pre').innerText();
  t.match(request, '"rentRates":[{"days":28,"cost":1200},{"days":90,"cost":2500.5}]');
  t.match(request, '$WHENTO_KEY');
  t.notMatch(request + (await copied('The request', 'Copy a link to this page')), 'open-sesame');

  await go('How many to own');
  await enter({ owned: '3' });
  await page.reload();
  t.equal(await field('owned').inputValue(), '3');
  await page.goBack();
  await page.locator('#view-rent').waitFor();
  t.equal(await shown('pre').innerText(), request);
});

t.test('the focus stays on the tab that was chosen by keyboard', async (t) => {
  const { page, settled } = await visit(t);
  const focused = () => page.evaluate(() => document.activeElement!.textContent);
  for (const link of ['Charge or discharge', 'Test on your file']) {
    await eventually(async () => {
      await page.keyboard.press('Tab');
      return (await focused()) === link;
    });
    await page.keyboard.press('Enter');
    await settled();
    t.equal(await focused(), link);
  }
});

t.test('text stays text, on the page and in the copied command', async (t) => {
  const { page, press, enter, headline, copied, pageWidth } = await visit(t, '', {
    viewport: PHONE,
  });
  const text = `<img src=x>'; echo "$HOME`;
  await press('An idle server');
  await enter({ 'tiers.1.name': text });
  t.match(await headline(), `then to “${text}”`);
  t.equal(await page.locator('img').count(), 0);
  t.equal(await pageWidth(), PHONE.width);
  t.equal(runCommand(await copied('The request')).switches[1].tier, text);
});
