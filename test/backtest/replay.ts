import { Command } from 'commander';
import type { Backtest } from '../../src/backtest/backtest.js';
import { addFlags, readFlags } from '../../src/backtest/command.js';

/** Runs a backtest in this process, with flags as they are typed. */
export async function replay(backtest: Backtest, file: string | Buffer, flags: string) {
  const command = new Command().exitOverride().configureOutput({ writeErr() {} });
  addFlags(command, backtest);
  const given = command.parse(flags.trim().split(/\s+/), { from: 'user' }).opts();
  const options = await readFlags(backtest, given);
  const run = await backtest.run(Buffer.from(file), options, () => {});
  return run as Omit<typeof run, 'request' | 'results'> & { request(): any; results(): any };
}

export const csv = (header: string, rows: unknown[]) => [header, ...rows.map(String)].join('\n');

export const byRule = ({ rules }: any) =>
  Object.fromEntries(rules.map((figures: any) => [figures.rule, figures]));
