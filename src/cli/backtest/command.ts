import { Command } from 'commander';
import { searchCommand } from './search.js';
import { skiRentalCommand } from './ski-rental.js';

export function backtestCommand(): Command {
  return new Command('backtest')
    .description('try the rules on your own history')
    .addCommand(searchCommand())
    .addCommand(skiRentalCommand());
}
