import t from 'tap';
import { type Backtest, makeReport } from '../../src/backtest/backtest.js';
import { formatReport } from '../../src/backtest/report.js';
import { fleetBacktest } from '../../src/problems/fleet/backtest/backtest.js';
import { skiRentalBacktest } from '../../src/problems/ski-rental/backtest/backtest.js';
import { assertNear } from '../support/checks.js';
import { series } from '../table/read.js';
import { csv } from './replay.js';

const dateOf = (day: number) => new Date(Date.UTC(2031, 0, 1 + day)).toISOString().slice(0, 10);
const run = (backtest: Backtest, file: string, options: object, list?: string) =>
  backtest.run(
    Buffer.from(file),
    { ...options, priceList: list && Buffer.from(list) } as object,
    () => {},
  );
const only = (group: string) => ({ where: [{ column: 'kind', value: group }] });
const totalOf = (replay: Awaited<ReturnType<typeof run>>) =>
  replay.results().rules.find(({ rule }) => rule === 'history')!.total!;

const usage = csv(
  'day,kind,used',
  series(0, 120).flatMap((day) => [
    [dateOf(day), 'Lift_12', 7],
    [dateOf(day), 'Crane', 3 + (day % 2)],
  ]),
);
const FLEET = { column: 'used', group: 'kind', term: 60 };
const LIST = 'kind,rent-cost,own-cost,owned\nlift_12,10,7,2\nCrane,1000.5,400,';

t.test('each group of a fleet is replayed at its own prices', async (t) => {
  const listed = await run(fleetBacktest, usage, FLEET, LIST);
  const lifts = await run(fleetBacktest, usage, {
    ...FLEET,
    ...only('Lift_12'),
    rentCost: 10,
    ownCost: 7,
    owned: 2,
  });
  const cranes = await run(fleetBacktest, usage, {
    ...FLEET,
    ...only('Crane'),
    rentCost: 1000.5,
    ownCost: 400,
  });
  t.strictSame(listed.request(), { ...lifts.request(), ...cranes.request() });
  assertNear(totalOf(listed), totalOf(lifts) + totalOf(cranes), 1e-9);
  t.match(
    formatReport(makeReport(listed)).split('\n\n').at(-1),
    /"Lift_12" +look-back +5 +35\n"Crane" +\S+ +4 +1,600\nTotal +9 +1,635$/,
  );

  const asSaved =
    'Prices 2031\n\nNote;Kind;Rent cost (€);ownCost;OWNED\n;;€;€;-\nnew;LIFT 12;10;7;2\n;Crane;1.000,50;400;\n;Total;;;2';
  const saved = await run(fleetBacktest, usage, FLEET, asSaved);
  t.strictSame(saved.request(), listed.request());
  t.match(saved.file.remarks.join(' '), 'columns "Note" name no flag');
});

t.test('flags fill in what the list leaves out, and its mistakes are named', async (t) => {
  const short = 'kind,owned\nCrane,1\nDigger,4';
  const filled = await run(fleetBacktest, usage, { ...FLEET, rentCost: 10, ownCost: 7 }, short);
  t.match(filled.request(), { Crane: { owned: 1, rentCost: 10 }, Lift_12: { rentCost: 10 } });
  t.match(filled.file.remarks.join(' '), /no row for "Lift_12".*no rows for "Digger"/);
  const refuses = (list: string, message: RegExp, options: object = FLEET) =>
    t.rejects(run(fleetBacktest, usage, options, list), message);
  await refuses('kind,Rent cost (per week)\nCrane,700', /is for a longer time/);
  await refuses('kind,rent-cost,own-cost\nCrane,2,1', /has no row for "Lift_12": .*--rent-cost/);
  await refuses(LIST.replace('owned', 'ownde'), /Did you mean --owned/);
  await refuses(LIST.replace(',7,', ',seven,'), /In the price list: Row 2: .*'seven' is invalid/);
  await refuses(`${LIST}\ncrane,1,1,1`, /Row 4: "crane" has a row already/);
  await refuses('kind,colour\nCrane,red', /none of "kind", "colour" is named as a flag/);
  await refuses(LIST, /needs --group/, { ...FLEET, group: undefined, ...only('Crane') });
});

t.test('each group of rentals is replayed at its own prices, and says what is due', async (t) => {
  const ended = series(0, 80).flatMap((day) => [
    [dateOf(day), dateOf(day + (day % 4 ? 2 : 90)), 'Pump'],
    [dateOf(day), dateOf(day + 3), 'Saw'],
  ]);
  const open = [
    [dateOf(150), '', 'Pump'],
    [dateOf(168), '', 'Pump'],
    [dateOf(168), '', 'Saw'],
  ];
  const file = csv('out,back,kind', [...ended, ...open]);
  const spans = { start: 'out', end: 'back', group: 'kind' };
  const listed = await run(
    skiRentalBacktest,
    file,
    spans,
    'kind,buy-cost,rent-cost\nPump,300,10\nSaw,50,1',
  );
  const flat = (buyCost: number, rentCost: number) =>
    run(skiRentalBacktest, file, { ...spans, buyCost, rentCost });
  const [pumps, saws] = [await flat(300, 10), await flat(50, 1)];
  t.strictSame(listed.request(), {
    Pump: (pumps.request() as any).Pump,
    Saw: (saws.request() as any).Saw,
  });
  const { groups, today } = listed.results();
  t.strictSame(groups, [pumps.results().groups![0], saws.results().groups![1]]);
  t.hasStrict(today, [
    { group: 'Pump', rule: 'history', buyDay: 3, buy: 1, price: 300 },
    { group: 'Saw', buy: 0, price: 0 },
  ]);
  t.match(formatReport(makeReport(listed)), /\nTotal +1 +300$/);
});
