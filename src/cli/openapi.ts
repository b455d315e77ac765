import { Command } from 'commander';

export function openApiCommand(): Command {
  return new Command('openapi').description('print the OpenAPI document').action(printDocument);
}

async function printDocument(): Promise<void> {
  const { buildApp } = await import('../app.js');
  const app = await buildApp({ databaseUrl: 'sqlite::memory:', logLevel: 'silent' });
  await app.ready();
  console.log(JSON.stringify(app.swagger(), null, 2));
  await app.close();
}
