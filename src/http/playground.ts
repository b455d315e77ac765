import { readdir } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import fastifyStatic from '@fastify/static';
import type { FastifyInstance } from 'fastify';
import { packageRoot } from '../manifest.js';

/** The Content Security Policy blocks other origins, and any script injected through user text. */
const POLICY =
  "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

/** The service's modules that the page imports, so that it writes numbers as the service does. */
const SHARED_MODULES = [
  'answers/wording.js',
  'core/numbers.js',
  'core/random.js',
  'input/quoting.js',
];

const CHART_FILES = ['uPlot.iife.min.js', 'uPlot.min.css'];

export async function servePlayground(app: FastifyInstance): Promise<void> {
  await app.register(fastifyStatic, {
    root: [join(packageRoot, 'src/web/static'), join(packageRoot, 'dist/web')],
    // A route for each file, so that any other path gets the usual 404.
    wildcard: false,
    schemaHide: true,
    setHeaders: (reply) => void reply.header('content-security-policy', POLICY),
  });
  const serve = (prefix: string, root: string, files: string[]): void => {
    for (const file of files) {
      app.get(prefix + file, { schema: { hide: true } }, (_, reply) => reply.sendFile(file, root));
    }
  };
  const examples = join(packageRoot, 'examples');
  const samples = (await readdir(examples)).filter((name) => name.endsWith('.csv'));
  serve('/', join(packageRoot, 'dist/src'), SHARED_MODULES);
  serve('/examples/', examples, samples);
  // Node finds the library wherever the package manager has put it.
  serve('/uplot/', dirname(createRequire(import.meta.url).resolve('uplot')), CHART_FILES);
}
