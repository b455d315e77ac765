import { Command } from 'commander';
import type { Backtest } from '../backtest/backtest.js';
import { commandFor } from '../backtest/command.js';

const BACKTESTS: Record<string, () => Promise<Backtest>> = {
  fleet: async () => (await import('../problems/fleet/backtest/backtest.js')).fleetBacktest,
  battery: async () => (await import('../problems/battery/backtest/backtest.js')).batteryBacktest,
  'ski-rental': async () =>
    (await import('../problems/ski-rental/backtest/backtest.js')).skiRentalBacktest,
  search: async () => (await import('../problems/search/backtest/backtest.js')).searchBacktest,
};

/** Loads the backtest of this name, or all if none has it. A short run is mostly spent loading. */
export function loadBacktests(name = ''): Promise<Backtest[]> {
  const wanted = Object.hasOwn(BACKTESTS, name) ? [BACKTESTS[name]!] : Object.values(BACKTESTS);
  return Promise.all(wanted.map((load) => load()));
}

export async function backtestCommand(name?: string): Promise<Command> {
  const command = new Command('backtest').description(
    'see on your own file whether whento beats the rule that you use today',
  );
  for (const backtest of await loadBacktests(name)) command.addCommand(commandFor(backtest));
  return command;
}
