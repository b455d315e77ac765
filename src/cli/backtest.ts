import { Command } from 'commander';
import { commandFor } from '../backtest/command.js';
import { searchBacktest } from '../problems/search/backtest/backtest.js';
import { skiRentalBacktest } from '../problems/ski-rental/backtest/backtest.js';

export function backtestCommand(): Command {
  return new Command('backtest')
    .description('try the rules on your own history')
    .addCommand(commandFor(searchBacktest))
    .addCommand(commandFor(skiRentalBacktest));
}
