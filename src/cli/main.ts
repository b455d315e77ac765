#!/usr/bin/env node
import { Command } from 'commander';
import { variableNames } from '../config.js';
import { description, version } from '../manifest.js';
import { searchCommand } from './backtest/search.js';
import { skiRentalCommand } from './backtest/ski-rental.js';
import { experimentCommand } from './experiment.js';

const program = new Command('whento').description(description).version(version);

// The server's modules load only for the commands that need them.
program
  .command('serve')
  .description('run the HTTP service')
  .addHelpText('after', `\nSettings come from the environment:\n  ${variableNames.join('\n  ')}`)
  .action(async () => (await import('./serve.js')).serve());

program
  .command('openapi')
  .description('print the OpenAPI document')
  .action(async () => {
    const { buildApp } = await import('../http/app.js');
    const app = await buildApp({ databaseUrl: 'sqlite::memory:', logLevel: 'silent' });
    await app.ready();
    console.log(JSON.stringify(app.swagger(), null, 2));
    await app.close();
  });

program
  .command('backtest')
  .description('try the rules on your own history')
  .addCommand(searchCommand())
  .addCommand(skiRentalCommand());

program.addCommand(experimentCommand());

try {
  await program.parseAsync();
} catch (error) {
  const { message, cause } = error as Error;
  console.error(`whento: ${message}${cause instanceof Error ? ` (${cause.message})` : ''}`);
  process.exitCode = 1;
}
