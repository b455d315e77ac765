import type { Command } from 'commander';
import { commandFor } from '../../../backtest/command.js';
import { skiRentalBacktest } from './backtest.js';

export const skiRentalCommand = (): Command => commandFor(skiRentalBacktest);
