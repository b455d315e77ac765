import type { Command } from 'commander';
import { commandFor } from '../../../backtest/command.js';
import { searchBacktest } from './backtest.js';

export const searchCommand = (): Command => commandFor(searchBacktest);
