/** The interval of `explanation.saving`, against the saving that a simulated world really gives. */
import t from 'tap';
import { normal, seededRandom } from '../../../src/core/random.js';
import { decideSkiRental } from '../../../src/problems/ski-rental/answer.js';
import { solver } from './rentals.js';

const random = seededRandom(20_240_721);
const WORLDS = [
  () => -6 * Math.log(random()),
  () => -20 * Math.log(random()),
  () => 6 * Math.exp(1.5 * normal(random)),
  () => (random() < 0.7 ? 4 * random() : 30 + 60 * random()),
  () => (random() < 0.9 ? 5 * random() : 40 + 60 * random()),
  () => 14 + 4 * normal(random),
];
const TRIALS = 30;

for (const [size, someAreOpen] of [
  [15, false],
  [60, false],
  [40, true],
] as const) {
  t.test(`from ${size} rentals${someAreOpen ? ', some of them open' : ''}`, async (t) => {
    let [held, sure, misled] = [0, 0, 0];
    for (const world of WORLDS) {
      const lengths = Array.from({ length: 3000 }, () => Math.max(1, Math.ceil(world())));
      for (let trial = 0; trial < TRIALS; trial++) {
        const buyCost = 8 + Math.floor(20 * random());
        const costOf = (day: number) =>
          lengths.reduce((total, days) => total + (days < day ? days : day - 1 + buyCost), 0) /
          lengths.length;
        const prediction = { samples: [] as number[], stillOpen: [] as number[] };
        for (let at = 0; at < size; at++) {
          const days = lengths[Math.floor(random() * lengths.length)]!;
          const age = someAreOpen ? Math.ceil(100 * random()) : Infinity;
          prediction[days > age ? 'stillOpen' : 'samples'].push(Math.min(days, age));
        }
        const request = {
          buyCost,
          prediction,
          objective: 'shortfall',
          algorithm: 'deterministic',
          explain: true,
        } as const;
        const { buyDay, explanation } = (await decideSkiRental(solver, request)).result;
        const { against, low, high } = explanation!.saving!;
        const truth =
          costOf({ 'buy-at-once': 1, 'break-even': buyCost }[against] ?? Infinity) -
          costOf(buyDay!);
        held += Number((low ?? -Infinity) <= truth + 1e-9 && truth - 1e-9 <= (high ?? Infinity));
        sure += Number(low! > 0);
        misled += Number(low! > 0 && truth <= 0);
      }
    }
    const all = WORLDS.length * TRIALS;
    t.ok(held / all > 0.8, `it held ${held} times in ${all}`);
    t.ok(
      sure > 0 && misled / all < 0.05,
      `it found a saving ${sure} times, and ${misled} were none`,
    );
  });
}
