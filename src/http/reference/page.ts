/**
 * The API reference at /docs, which Scalar draws in the browser. Every URL is relative, so the page
 * needs no network, and works behind a proxy that adds a path prefix.
 */
import { readFile } from 'node:fs/promises';
import type { FastifyInstance } from 'fastify';

/**
 * Only the browser bundle of this package is used. Its plugin would redirect /docs, need an inline
 * script, and slow down the start of every command. The version is fixed, since this path may move.
 */
const BUNDLE = new URL('js/standalone.js', import.meta.resolve('@scalar/fastify-api-reference'));

/** The Content Security Policy blocks other origins. Scalar needs inline styles. */
const POLICY =
  "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; base-uri 'none'; frame-ancestors 'none'";

const ICON = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32">
  <rect width="32" height="32" rx="6" fill="#1c2430"/>
  <path d="M6 10l5 13 5-10 5 10 5-13" fill="none" stroke="#fff" stroke-width="3" stroke-linejoin="round"/>
</svg>`;

const PAGE = `<!doctype html>
<html lang="en">
  <meta charset="utf-8" />
  <meta name="viewport" content="width=device-width, initial-scale=1" />
  <title>whento API</title>
  <link rel="icon" href="data:image/svg+xml,${encodeURIComponent(ICON)}" />
  <noscript>This page needs JavaScript. It shows <a href="openapi.json">openapi.json</a>.</noscript>
  <div id="app"></div>
  <script src="docs/scalar.js"></script>
  <script src="docs/start.js"></script>
</html>`;

const CONFIGURATION = {
  url: 'docs/json',
  // The schemas list their most important fields first.
  orderSchemaPropertiesBy: 'preserve',
  // By default, each of these either calls Scalar's servers or links to them.
  withDefaultFonts: false,
  telemetry: false,
  agent: { disabled: true },
  hideClientButton: true,
  showDeveloperTools: 'never',
};

/** "Test Request" must reach this service by the browser's address, whatever a proxy calls it. */
const START = `Scalar.createApiReference('#app', {
  ...${JSON.stringify(CONFIGURATION)},
  servers: [{ url: new URL('.', location).href.slice(0, -1) }],
});`;

export function serveReferencePage(app: FastifyInstance): void {
  const hidden = { schema: { hide: true } };
  let bundle: Promise<Buffer> | undefined;
  app.get('/docs', hidden, (_request, reply) =>
    reply.type('text/html; charset=utf-8').header('content-security-policy', POLICY).send(PAGE),
  );
  app.get('/docs/', hidden, (_request, reply) => reply.redirect('../docs'));
  app.get('/docs/start.js', hidden, (_request, reply) => reply.type('text/javascript').send(START));
  app.get('/docs/scalar.js', hidden, async (_request, reply) =>
    reply.type('text/javascript').send(await (bundle ??= readFile(BUNDLE))),
  );
  app.get('/docs/json', hidden, () => {
    const document = app.swagger();
    const description = `${document.info.description}\n\n[Open the playground](./)`;
    return { ...document, info: { ...document.info, description } };
  });
}
