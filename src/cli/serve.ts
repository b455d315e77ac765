import closeWithGrace from 'close-with-grace';
import { defaults, isLoopback, settingsFromEnv } from '../config.js';
import { buildApp } from '../http/app.js';
import { limits } from '../limits.js';

export async function serve(): Promise<void> {
  const settings = settingsFromEnv(process.env);
  const { host = defaults.host, port = defaults.port } = settings;
  const app = await buildApp(settings);
  if (!settings.apiKeys && !isLoopback(host)) {
    app.log.warn(
      `Listening on ${host} with no API_KEYS: anyone who can reach this port can read, trade and delete every session. Set API_KEYS.`,
    );
  }
  try {
    // For localhost Fastify would add a second server, which shutdown and streams know nothing of.
    await app.listen({ host: host === 'localhost' ? '127.0.0.1' : host, port });
  } catch (error) {
    await app.close();
    throw new Error(`Cannot listen on ${host}:${port}. Check HOST and PORT.`, { cause: error });
  }
  // The app cuts lingering connections at the limit. This is for when even that fails.
  closeWithGrace(
    { delay: (limits.shutdownSeconds + 5) * 1000, logger: app.log },
    async ({ err, signal }) => {
      app.log[err ? 'fatal' : 'info']({ err, signal }, 'shutting down');
      await app.close();
    },
  );
}
