import { join } from 'node:path';
import fastifyStatic from '@fastify/static';
import type { FastifyInstance } from 'fastify';
import { packageRoot } from '../manifest.js';

/** The Content Security Policy blocks other origins, and any script injected through user text. */
const POLICY =
  "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

export async function servePlayground(app: FastifyInstance): Promise<void> {
  await app.register(fastifyStatic, {
    root: [join(packageRoot, 'src/web/static'), join(packageRoot, 'dist/web')],
    // A route for each file, so that any other path gets the usual 404.
    wildcard: false,
    schemaHide: true,
    setHeaders: (reply) => void reply.header('content-security-policy', POLICY),
  });
  // The presets import ../../core/random.js, which a browser resolves to this path. No other module
  // of the core is served, so that file must not import any.
  app.get('/core/random.js', { schema: { hide: true } }, (_request, reply) =>
    reply.sendFile('random.js', join(packageRoot, 'dist/src/core')),
  );
}
