#!/usr/bin/env node
import { Command } from 'commander';
import { description, version } from '../manifest.js';

/** A start is mostly spent loading modules, so a command that is named loads alone. */
const COMMANDS: Record<string, () => Promise<Command>> = {
  serve: async () => (await import('./serve.js')).serveCommand(),
  migrate: async () =>
    new Command('migrate')
      .description('bring the database at DATABASE_URL up to date, and exit')
      .action(async () => (await import('./database.js')).migrate()),
  backup: async () =>
    new Command('backup')
      .description('copy the SQLite database at DATABASE_URL, or print the pg_dump command')
      .argument('<file>', 'where the copy goes. It must not exist')
      .action(async (file: string) => (await import('./database.js')).backUp(file)),
  openapi: async () =>
    new Command('openapi').description('print the OpenAPI document').action(printDocument),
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

async function printDocument(): Promise<void> {
  const { buildApp } = await import('../app.js');
  const app = await buildApp({ databaseUrl: 'sqlite::memory:', logLevel: 'silent' });
  await app.ready();
  console.log(JSON.stringify(app.swagger(), null, 2));
  await app.close();
}
