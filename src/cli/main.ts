#!/usr/bin/env node
import { Command } from 'commander';
import { buildApp } from '../app.js';
import { description, version } from '../manifest.js';
import { experimentCommand } from '../problems/ski-rental/experiment/command.js';
import { printError } from '../terminal.js';
import { backtestCommand } from './backtest.js';
import { backUp, migrate } from './database.js';
import { serveCommand } from './serve.js';

const program = new Command('whento').description(description).version(version);
program.addCommand(serveCommand());
program
  .command('migrate')
  .description('bring the database at DATABASE_URL up to date, and exit')
  .action(() => migrate());
program
  .command('backup')
  .description('copy the SQLite database at DATABASE_URL, or print the pg_dump command')
  .argument('<file>', 'where the copy goes. It must not exist')
  .action((file: string) => backUp(file));
program.command('openapi').description('print the OpenAPI document').action(printDocument);
program.addCommand(backtestCommand());
program.addCommand(experimentCommand());

try {
  await program.parseAsync();
} catch (error) {
  const { message, cause } = error as Error;
  printError(`whento: ${message}${cause instanceof Error ? ` (${cause.message})` : ''}`);
  process.exitCode = 1;
}

async function printDocument(): Promise<void> {
  const app = await buildApp({ databaseUrl: 'sqlite::memory:', logLevel: 'silent' });
  await app.ready();
  console.log(JSON.stringify(app.swagger(), null, 2));
  await app.close();
}
