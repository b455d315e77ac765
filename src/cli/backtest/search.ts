import type { Command } from 'commander';
import { summarise } from '../../backtest/scores.js';
import { playWindows, type SearchSettings } from '../../backtest/search.js';
import { wholeArgument, withProgress } from '../terminal.js';
import { oneOf } from './arguments.js';
import {
  fileCommand,
  forecastSettings,
  printResults,
  readObservations,
  type SharedOptions,
  withFileOptions,
} from './shared.js';

type Options = SharedOptions & Pick<SearchSettings, 'window' | 'side'>;

export function searchCommand(): Command {
  const command = fileCommand('search', 'sell or buy over each window of a price history', 'prices')
    .requiredOption('--window <rows>', 'prices in a window', wholeArgument(2, 1e9))
    .addOption(
      oneOf('--side <side>', 'what to do in each window', ['sell', 'buy']).default('sell'),
    );
  return withFileOptions(command).action(backtest);
}

async function backtest(path: string, options: Options): Promise<void> {
  const { window, side } = options;
  const settings = { window, side, ...forecastSettings(options) };
  const { observations, file } = await readObservations(path, options);
  const results = withProgress((show) =>
    summarise(playWindows(observations, settings), side, (done) =>
      show('Deciding', (done * window) / observations.length),
    ),
  );
  printResults(options, 'windows', { file, settings, results });
}
