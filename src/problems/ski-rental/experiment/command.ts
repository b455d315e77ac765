import { writeFile } from 'node:fs/promises';
import { Command, Option } from 'commander';
import { sortedUnique } from '../../../core/numbers.js';
import { formatTable, numberArgument, wholeArgument, withProgress } from '../../../terminal.js';
import { type ExperimentSettings, RULES, runExperiment } from './experiment.js';
import { drawFigure } from './figure.js';

export function experimentCommand(): Command {
  const step = numberArgument('above 0 and at most 1e9', (value) => value > 0 && value <= 1e9);
  return new Command('experiment')
    .description("run the paper's learning experiment, print its table and draw its figure")
    .option('--runs <count>', 'runs to average', wholeArgument(1, 10_000), 10)
    .option('--rounds <count>', 'rounds in a run', wholeArgument(1, 1_000_000), 3000)
    .option('--seed <number>', 'seeds the horizons and forecasts', wholeArgument(0, 2 ** 32 - 1), 1)
    .option('--step-size <number>', "the step of the paper's two learners", step)
    .addOption(
      new Option('--proof-step', "give them the step in the paper's proof").conflicts('stepSize'),
    )
    .option('--svg <file>', 'where to write the figure', 'experiment.svg')
    .action(experiment);
}

async function experiment(options: ExperimentSettings & { svg: string }): Promise<void> {
  const { runs, rounds, svg } = options;
  const curves = withProgress((show) => runExperiment(options, (share) => show('Running', share)));
  const marks = sortedUnique([100, 1000, rounds]).filter((round) => round <= rounds);
  const table = formatTable([
    ['Rule', ...marks.map((round) => `After ${round}`)],
    ...RULES.map((rule) => [rule, ...marks.map((round) => curves[rule][round - 1]!.toFixed(3))]),
  ]);
  console.log(`Mean expected ratio minus 1, over ${runs} runs\n\n${table}\n`);
  await writeFile(svg, drawFigure(curves));
  console.log(`The figure is in ${svg}.`);
}
