import { Command } from 'commander';
import type { Backtest } from '../backtest/backtest.js';
import { commandFor } from '../backtest/command.js';
import { batteryBacktest } from '../problems/battery/backtest/backtest.js';
import { fleetBacktest } from '../problems/fleet/backtest/backtest.js';
import { searchBacktest } from '../problems/search/backtest/backtest.js';
import { skiRentalBacktest } from '../problems/ski-rental/backtest/backtest.js';

export const backtests: Backtest[] = [
  fleetBacktest,
  batteryBacktest,
  skiRentalBacktest,
  searchBacktest,
];

export function backtestCommand(): Command {
  const command = new Command('backtest').description(
    'see on your own file whether whento beats the rule that you use today',
  );
  for (const backtest of backtests) command.addCommand(commandFor(backtest));
  return command;
}
