import { Command } from 'commander';
import { searchCommand } from '../problems/search/backtest/command.js';
import { skiRentalCommand } from '../problems/ski-rental/backtest/command.js';

export function backtestCommand(): Command {
  return new Command('backtest')
    .description('try the rules on your own history')
    .addCommand(searchCommand())
    .addCommand(skiRentalCommand());
}
