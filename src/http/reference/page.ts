/** The page at /docs: Swagger UI under whento's name. */
import swaggerUi from '@fastify/swagger-ui';
import type { FastifyInstance } from 'fastify';

/** The Content Security Policy blocks other origins. Swagger UI needs inline styles. */
const POLICY =
  "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; base-uri 'none'";

const HEADER = `
<header class="whento">
  <strong>whento</strong>
  <a href="/">Playground</a>
  <a href="/openapi.json">OpenAPI document</a>
</header>`;

/** Each error response is collapsed to one line until it is clicked. */
const ERROR_ROWS = '.response:is([data-code^="4"], [data-code^="5"])';

const STYLE = `
.whento { display: flex; flex-wrap: wrap; align-items: baseline; gap: 8px 24px; padding: 16px 20px; }
.whento { background: #1c2430; color: #fff; font: 16px system-ui, sans-serif; }
.whento strong { font-size: 22px; }
.whento a { color: inherit; }
${ERROR_ROWS} { cursor: pointer; }
${ERROR_ROWS} .response-col_status::after { content: ' ▾'; }
${ERROR_ROWS}:not(.unfolded) .response-col_description > :not(:first-child) { display: none; }
.swagger-ui .response-col_links { display: none; }`;

const SCRIPT = `
document.body.insertAdjacentHTML('afterbegin', ${JSON.stringify(HEADER)});
addEventListener('click', ({ target }) => {
  if (!target.closest('.response-col_status, .response-col_description__inner')) return;
  target.closest(${JSON.stringify(ERROR_ROWS)})?.classList.toggle('unfolded');
});`;

const ICON = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32">
  <rect width="32" height="32" rx="6" fill="#1c2430"/>
  <path d="M6 10l5 13 5-10 5 10 5-13" fill="none" stroke="#fff" stroke-width="3" stroke-linejoin="round"/>
</svg>`;

export async function serveReferencePage(app: FastifyInstance): Promise<void> {
  await app.register(swaggerUi, {
    routePrefix: '/docs',
    staticCSP: POLICY,
    uiConfig: {
      // This layout leaves out Swagger's top bar and logo.
      layout: 'BaseLayout',
      // Show a body's fields first. Its example is on the other tab.
      defaultModelRendering: 'model',
      defaultModelsExpandDepth: 0,
    },
    theme: {
      title: 'whento API',
      js: [{ filename: 'header.js', content: SCRIPT }],
      css: [{ filename: 'header.css', content: STYLE }],
      favicon: [
        { filename: 'icon.svg', rel: 'icon', sizes: 'any', type: 'image/svg+xml', content: ICON },
      ],
    },
    // "Try it out" must reach this service by the browser's address, whatever a proxy calls it.
    transformSpecificationClone: false,
    transformSpecification: (document) => ({
      ...document,
      servers: [{ url: '/', description: 'This service.' }],
    }),
  });
}
