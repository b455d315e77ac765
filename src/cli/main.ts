#!/usr/bin/env node
import { Command } from 'commander';
import { description, version } from '../manifest.js';

/** A start is mostly spent loading modules, so a command that is named loads alone. */
const COMMANDS: Record<string, () => Promise<Command>> = {
  serve: async () => (await import('./serve.js')).serveCommand(),
  migrate: async () => (await import('./migrate.js')).migrateCommand(),
  backup: async () => (await import('./backup.js')).backupCommand(),
  openapi: async () => (await import('./openapi.js')).openApiCommand(),
  backtest: async () => (await import('./backtest.js')).backtestCommand(process.argv[3]),
  experiment: async () =>
    (await import('../problems/ski-rental/experiment/command.js')).experimentCommand(),
};

const program = new Command('whento').description(description).version(version);
const all = Object.entries(COMMANDS);
const named = all.filter(([name]) => name === process.argv[2]);
for (const [, load] of named.length > 0 ? named : all) program.addCommand(await load());

try {
  await program.parseAsync();
} catch (error) {
  const { message, cause } = error as Error;
  console.error(`whento: ${message}${cause instanceof Error ? ` (${cause.message})` : ''}`);
  process.exitCode = 1;
}
