/** Histories and offers that tempt a plan into a purchase that loses money. */
import t from 'tap';
import { startApp } from '../../support/app.js';
import { refused } from '../../support/checks.js';

const api = await startApp(t);
const decide = (body: object) => api.ok('/fleet/decision', { rentCost: 1, explain: true, ...body });
const steady = (periods: number, level: number) => Array<number>(periods).fill(level);
const seasons = (days: number) =>
  Array.from({ length: days }, (_, day) => (day % 365 >= 60 && day % 365 < 300 ? 100 : 20));

t.test('a short offer does not let a burst buy a long one', async (t) => {
  const offers = [
    { name: 'month', term: 30, ownCost: 0.9 },
    { name: 'three years', term: 1095, ownCost: 0.5 },
  ];
  t.equal((await decide({ usage: [...steady(700, 20), 100, 100, 100], offers })).buy, 20);
});

t.test('what is bought for a part of the year is valued on that part', async (t) => {
  const offers = [
    { name: 'quarter', term: 90, ownCost: 0.6 },
    { name: 'year', term: 365, ownCost: 0.6 },
  ];
  t.equal((await decide({ usage: seasons(1395), offers })).buy, 20, 'out of season');
  t.equal(
    (await decide({ usage: seasons(1215), offers })).buy,
    100,
    'with two quarters of the season left',
  );
  const ending = { term: 365, ownCost: 0.1, changes: [{ after: 90, growth: 0 }] };
  t.equal((await decide({ usage: seasons(1395), ...ending })).buy, 20);
});

t.test('a collapse counts after a few periods, however long the history is', async (t) => {
  for (const [before, periods, term] of [
    [steady(1095, 100), 5, 1095],
    [steady(26_280, 100), 3, 26_280],
    [seasons(1295), 5, 1095],
  ] as const) {
    const { buy } = await decide({ usage: [...before, ...steady(periods, 5)], term, ownCost: 0.4 });
    t.ok(buy <= 5, `${buy}`);
  }
});

t.test('an answer that buys nothing after a fall names the fall', async (t) => {
  const usage = [...steady(300, 100), 0, 0, 0];
  const { explanation } = await decide({ usage, term: 365, ownCost: 0.73 });
  t.match(explanation.summary, /^Add nothing now\. Usage has fallen in the last 3 periods/);
});

t.test('units that expire now are not in the total', async (t) => {
  const holding = { owned: 50, expiring: [{ units: 40, after: 0 }] };
  const answer = await decide({ usage: steady(400, 100), term: 365, ownCost: 0.73, ...holding });
  t.hasStrict(answer, { buy: 90, total: 100 });
  t.match(answer.explanation.summary, 'for 100 in all');
});

t.test('too many dates are refused by the field to round', async (t) => {
  const offers = [730, 8760, 26_280].map((term) => ({ name: `${term}`, term, ownCost: 0.7 }));
  const expiring = Array.from({ length: 60 }, (_, at) => ({ units: 1, after: 1 + 7 * at }));
  const body = { usage: [9], rentCost: 1, offers, owned: 60, expiring };
  const answer = await api.post('/fleet/decision', body);
  refused(t, answer, 400, 'invalid_request', /multiple of 730/, '/expiring');
});
