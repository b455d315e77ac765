// The yardstick: a Fastify route that validates a decision's body and does nothing else.
import Fastify from 'fastify';
import { components, ref, SkiRentalDecisionRequest } from '../dist/schemas/index.js';

const app = Fastify({ ajv: { customOptions: { keywords: ['example'] } } });
for (const schema of Object.values(components)) app.addSchema(schema);
app.get('/healthz', () => ({}));
app.post('/ski-rental/decision', { schema: { body: ref(SkiRentalDecisionRequest) } }, () => ({
  ok: true,
}));
await app.listen({ host: '127.0.0.1', port: Number(process.env.PORT) });
