/** Text from a user's file stays text, in a terminal and in a shell. */
import { execFileSync } from 'node:child_process';
import t from 'tap';
import { runCli } from '../support/binary.js';

const twoSeries = (name: string) =>
  ['date,ticker,price']
    .concat(
      ...Array.from({ length: 28 }, (_, at) =>
        [name, 'B'].map((each) => `2024-01-${String(at + 1).padStart(2, '0')},${each},${6 + at}`),
      ),
    )
    .join('\n');
const backtest = (input: string) =>
  runCli(['backtest', 'search', '-', '--column', 'price', '--window', '3'], { input });

t.test('a suggested flag can be pasted into a shell, and runs nothing', async (t) => {
  const name = "A$(echo hello) `echo it's` !!";
  const flag = /as with (--where .*)\. Repeat/.exec(backtest(twoSeries(name)).stderr)![1];
  const words = execFileSync('sh', ['-c', `printf '%s\\n' ${flag}`], { encoding: 'utf8' });
  t.equal(words, `--where\nticker=${name}\n`);
});

t.test('control characters reach neither an error nor a report', async (t) => {
  const name = 'A\u009b2J\u202eZ';
  const rentals = [
    `kind,days ${name}`,
    ...Array.from({ length: 40 }, (_, at) => `${at % 2 ? name : 'B'},${1 + at}`),
  ];
  const flags = ['backtest', 'ski-rental', '-', '--column=2', '--group=kind', '--buy-cost=9'];
  const { stdout } = runCli([...flags, '--json'], { input: rentals.join('\n') });
  for (const text of [backtest(twoSeries(name)).stderr, stdout]) {
    t.match(text, /\\u009b.*\\u202e/);
    t.notMatch(text, /[\u009b\u202e]/);
  }
});
