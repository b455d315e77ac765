/** How well the learners do outside the paper's one setting. */
import { play, scenarios } from '../../test/core/scenarios.js';
import { full, printTable } from '../tools.js';

const SEEDS = full([1, 2, 3, 4, 5], [1]);

export function learning() {
  const mean = (values: number[]) => (values.reduce((a, b) => a + b) / values.length).toFixed(3);
  const rows = Object.entries(scenarios)
    .slice(0, full(Infinity, 1))
    .map(([name, scenario]) => {
      const adaptive = SEEDS.map((seed) => play(scenario, 'adaptive', seed));
      const net = SEEDS.map((seed) => play(scenario, 'epsilon-net', seed));
      return [
        name,
        mean(adaptive.map(({ early }) => early.optimal)),
        mean(adaptive.map(({ early }) => early.learner)),
        mean(adaptive.map(({ last }) => last.optimal)),
        mean(adaptive.map(({ last }) => last.learner)),
        mean(net.map(({ last }) => last.learner)),
      ];
    });
  printTable(
    [
      'Mean ratio minus 1',
      'Optimal, 100',
      'Adaptive, 100',
      'Optimal, 3,000',
      'Adaptive, 3,000',
      'ε-net, 3,000',
    ],
    ...rows,
  );
}
