import { join } from 'node:path';
import fastifyStatic from '@fastify/static';
import type { FastifyInstance } from 'fastify';
import { packageRoot } from '../manifest.js';

/** The browser itself then refuses anything from outside, and any script that user text might carry. */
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
}
