import closeWithGrace from 'close-with-grace';
import { Command } from 'commander';
import type { FastifyInstance } from 'fastify';
import { buildApp } from '../app.js';
import { settingsFromEnv, variableNames, withDefaults } from '../config.js';
import { limits } from '../limits.js';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM'] as const;
/** A listener for one of these would run the faulty instruction again for ever, and never exit. */
const CRASH_SIGNALS = ['SIGSEGV', 'SIGBUS', 'SIGILL', 'SIGFPE', 'SIGTRAP', 'SIGABRT'] as const;
/** Ctrl-C signals every process of the group, and npm then passes its own copy on. */
const SAME_SIGNAL_MS = 1000;

export function serveCommand(): Command {
  return new Command('serve')
    .description('run the HTTP service')
    .addHelpText('after', `\nSettings come from the environment:\n  ${variableNames.join('\n  ')}`)
    .action(serve);
}

async function serve(): Promise<void> {
  const config = withDefaults(settingsFromEnv(process.env));
  const { host, port } = config;
  const app = await buildApp(config);
  try {
    // For localhost Fastify would add a second server, which shutdown and streams know nothing of.
    await app.listen({ host: host === 'localhost' ? '127.0.0.1' : host, port });
  } catch (error) {
    await app.close();
    throw new Error(`Cannot listen on ${host}:${port}. Check HOST and PORT.`, { cause: error });
  }
  stopOnSignals(app, config.drainSeconds);
}

/** The first signal drains, and finishes the work in flight. A later one exits at once. */
function stopOnSignals(app: FastifyInstance, drainSeconds: number): void {
  let first: { signal: string; at: number } | undefined;
  // The app cuts lingering connections after `shutdownSeconds`. The delay is a backstop.
  const closer = closeWithGrace(
    {
      delay: (drainSeconds + limits.shutdownSeconds + 5) * 1000,
      logger: app.log,
      skip: [...STOP_SIGNALS, ...CRASH_SIGNALS],
    },
    async ({ err, signal = first?.signal }) => {
      app.log[err ? 'fatal' : 'info']({ err, signal }, 'shutting down');
      if (!err) await app.drain();
      await app.close();
    },
  );
  const onSignal = (signal: string): void => {
    if (!first) {
      first = { signal, at: performance.now() };
      closer.close();
    } else if (performance.now() - first.at > SAME_SIGNAL_MS) {
      app.log.error(`second ${signal}, exiting`);
      process.exit(1);
    }
  };
  for (const signal of STOP_SIGNALS) process.on(signal, onSignal);
}
