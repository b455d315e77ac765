import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import t from 'tap';
import { startApp } from '../../support/app.js';

t.test('the example car needs more, leaves sooner and gets less, and is still ready', async (t) => {
  const { url } = await startApp(t);
  const { stdout } = await promisify(execFile)(process.execPath, ['examples/charge-battery.js'], {
    env: { WHENTO_URL: url },
  });
  const charges = [
    ...stdout.matchAll(/T(\d\d):00: asked for ([\d.]+) kWh, and drew ([\d.]+)/g),
  ].map(([, hour, asked, drawn]) => ({
    hour: Number(hour),
    asked: Number(asked),
    drawn: Number(drawn),
  }));
  const level = charges.reduce((total, { drawn }) => total + 0.92 * drawn, 14);
  t.match(stdout, 'the driver now needs 54 kWh');
  t.ok(charges[0]!.drawn < charges[0]!.asked);
  t.ok(
    charges.every(({ hour, asked }) => (hour >= 19 || hour < 5) && asked >= 4 && asked <= 11),
    stdout,
  );
  t.ok(level > 53.98 && level < 58, stdout);
});

t.test('the example home charges at night, readies its car, and pays less', async (t) => {
  const { url } = await startApp(t);
  const { stdout, stderr } = await promisify(execFile)(process.execPath, ['examples/run-home.js'], {
    env: { WHENTO_URL: url },
  });
  const [, bill, selfUse] = /bill is (\S+), against (\S+)/.exec(stdout)!;
  const departures = [...stdout.matchAll(/the car leaves with (\S+)/g)].map(([, level]) => level);
  t.equal(stderr, '');
  t.strictSame(departures, Array(7).fill('45.0'));
  t.match(stdout, /T0\d:00: charge/);
  t.ok(Number(bill) < Number(selfUse), stdout);
});
