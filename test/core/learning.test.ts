import t from 'tap';
import { learn, newKnowledge, weightsFor } from '../../src/core/learning/learner.js';
import { FIRST_FIXED, type Lesson } from '../../src/core/learning/lesson.js';
import { seededRandom } from '../../src/core/random.js';
import { limits } from '../../src/limits.js';
import { runExperiment } from '../../src/problems/ski-rental/experiment/experiment.js';
import { assertNear } from '../support/checks.js';
import { play, scenarios } from './scenarios.js';

t.test("the paper's experiment", async (t) => {
  const curves = runExperiment({ runs: 10, rounds: 3000, seed: 1 });
  const after = (round: number) =>
    Object.fromEntries(
      Object.entries(curves).map(([rule, curve]) => [rule, curve[round - 1]!]),
    ) as Record<keyof typeof curves, number>;
  const [early, last] = [after(100), after(3000)];
  for (const rule of ['worst-case', 'follow-prediction', 'static', 'epsilon-net'] as const) {
    t.ok(early['optimal-drcr'] < early[rule], `the optimal-DRCR rule leads ${rule} at first`);
  }
  t.ok(last['epsilon-net'] < last['optimal-drcr'] - 0.05, 'the ε-net overtakes it');
  t.ok(Math.abs(last.static - last['optimal-drcr']) < 0.025, 'static ends near it');
  t.ok(last.static < Math.min(last['worst-case'], last['follow-prediction']));
  t.ok(
    early.adaptive <= 0.11 && last.adaptive <= 0.07,
    `adaptive: ${early.adaptive}, ${last.adaptive}`,
  );
  assertNear(last['worst-case'], 1 / 3, 1e-9);
  t.ok(
    runExperiment({ runs: 1, rounds: 3000, seed: 1, proofStep: true })['epsilon-net'].at(-1)! > 0.6,
    "the proof's step barely learns",
  );
});

t.test('adaptive ends at or below the optimal-DRCR rule in other worlds', async (t) => {
  for (const [name, scenario] of Object.entries(scenarios)) {
    const { last } = play(scenario, 'adaptive', 77);
    t.ok(last.learner <= last.optimal, `${name}: ${last.learner} against ${last.optimal}`);
  }
});

function lessonOf(fixed: number[], context: number[], harmonic = false): Lesson {
  const ratios = [...Array(FIRST_FIXED).fill(1.5), ...fixed];
  const place: [number, number] = [0, 1];
  return {
    situation: { place, gridPlace: place, missChance: 0.1, context, stakes: 0.5, risks: ratios },
    ratios,
    harmonic,
  };
}

t.test('exponentiated gradient, by hand', async (t) => {
  const tuning = { method: 'epsilon-net', stepSize: 0.5, netRadius: 0.2 } as const;
  const firstWeight = (
    taught: Lesson,
    context: number[],
    method: 'static' | 'epsilon-net' = 'epsilon-net',
  ) => {
    const knowledge = newKnowledge(method);
    learn({ ...tuning, method }, knowledge, taught);
    return weightsFor({ ...tuning, method }, knowledge, lessonOf([1, 1], context).situation)[
      FIRST_FIXED
    ]!.toFixed(12);
  };
  const expected = (gradientGap: number) => (1 / (1 + Math.exp(-0.5 * gradientGap))).toFixed(12);
  t.equal(firstWeight(lessonOf([1, 3], [0.5]), [0.6]), expected(2), 'within ε');
  t.equal(firstWeight(lessonOf([1, 3], [0.5]), [0.8]), expected(0), 'beyond ε it starts afresh');
  t.equal(
    firstWeight(lessonOf([1, 3], [0.5]), [0.8], 'static'),
    expected(2),
    'static sees no context',
  );
  // The blend's ratio is f = 1.5, and the gradient −f² / ratio.
  t.equal(
    firstWeight(lessonOf([1, 3], [], true), []),
    expected(2.25 - 0.75),
    "a seller's loss is convex",
  );
});

t.test('state is bounded however many outcomes come', async (t) => {
  for (const method of ['adaptive', 'epsilon-net'] as const) {
    const random = seededRandom(3);
    const knowledge = newKnowledge(method);
    for (let round = 0; round < 3000; round++) {
      learn(
        { method, netRadius: 0.01 },
        knowledge,
        lessonOf([1, 1 + random()], Array.from({ length: 16 }, random)),
      );
    }
    const { model } = knowledge;
    t.equal((Array.isArray(model) ? model : model.cells).length, limits.learnerCells, method);
  }
});
