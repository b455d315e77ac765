/** Bodies made from each operation's own schema, with extreme numbers and some damage. */
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import t from 'tap';
import { components } from '../../schemas/index.js';
import { seededRandom } from '../../src/core/random.js';
import { files } from '../client/examples/files.js';
import { startApp } from '../support/app.js';
import { runs } from '../support/checks.js';
import { market } from '../support/market.js';

const random = seededRandom(Number(process.env['FUZZ_SEED'] ?? 1));
const pick = <T>(values: readonly T[]) => values[Math.floor(random() * values.length)]!;

const EXTREMES = [
  0,
  -0,
  -1,
  1,
  5e-324,
  1e-300,
  1e-100,
  1e-15,
  1 - 1e-16,
  1 + 3e-16,
  1 + 1e-9,
  1e5,
  1e9,
  1e9 + 1,
  2 ** 53 - 1,
  2 ** 53,
  1e100,
  -1e100,
  1.7e308,
  -1.7e308,
];
const DAMAGE = [null, true, '', '7', 'a\0b', '\ud800', [], {}, [[]], 1.5];

const USUALLY_SENT: Record<string, number> = {
  prediction: 0.8,
  buyCost: 0.9,
  objective: 0.5,
  ticks: 0.5,
  capacity: 0.95,
  level: 0.95,
  maxCharge: 0.95,
};
const TICKS = 100;
const capped = {
  minPrice: -5,
  maxPrice: 100,
  objective: 'shortfall',
  maxShortfall: 50,
  ticks: TICKS,
};
const SESSIONS = [
  market,
  { ...capped, advised: true },
  { ...capped, maxPerTick: 0.3, lotSize: 0.1 },
];

const api = await startApp(t);
const document = await api.ok('/openapi.json');
const ajv = new Ajv({ strict: false, validateFormats: false, schemas: Object.values(components) });
const nameOf = ({ $ref }: any) => $ref.split('/').at(-1);

function make(schema: any, field = ''): unknown {
  if (random() < 0.005) return pick(DAMAGE);
  if (schema.$ref) {
    return nameOf(schema) === 'Prediction'
      ? prediction()
      : make(document.components.schemas[nameOf(schema)]);
  }
  if (schema.enum) return pick(schema.enum);
  if (schema.type === 'boolean') return random() < 0.1;
  if (schema.type === 'string') return pick(['a', 'b', 'c']);
  if (schema.type === 'array') {
    return Array.from({ length: Math.floor(random() * 4) }, () => make(schema.items, field));
  }
  if (schema.type !== 'object') return number(schema, field);
  const all = Object.entries(schema.properties);
  const chanceOf = (name: string) => USUALLY_SENT[name] ?? Math.min(0.2, 2 / all.length);
  const fields = all.filter(
    ([name]) => schema.required?.includes(name) || random() < chanceOf(name),
  );
  return Object.fromEntries(fields.map(([name, each]) => [name, make(each, name)]));
}

function number({ type, maximum }: any, field: string) {
  if (random() < 0.2) return pick(EXTREMES);
  if (maximum === 1) return random();
  const usual =
    { minPrice: 1, maxPrice: 100, maxRobustness: 2 + 3 * random(), ticks: TICKS }[field] ??
    100 * random();
  return type === 'integer' ? Math.ceil(usual) : usual;
}

/** In one form and in order, or few would get past the first checks. */
function prediction() {
  const sorted = (count: number, maximum?: number) =>
    Array.from({ length: count }, () => number({ maximum }, '')).sort((a, b) => a - b);
  const [[a, b, c, d], [low, high]] = [sorted(4), sorted(2, 1)];
  return pick([
    { lower: pick([a, null]), upper: pick([b, null]), delta: low },
    { point: b, margin: a, confidence: high },
    { samples: [a, b, d], stillOpen: pick([null, [c]]) },
    { paths: [a, c].map((first) => [...sorted(TICKS - 1), first]), halfLife: pick([null, b]) },
    {
      intervals: [
        { lower: b, upper: c, confidence: low },
        { lower: a, upper: d, confidence: high },
      ],
    },
    {
      quantiles: [
        { level: low, value: a },
        { level: high, value: c },
      ],
    },
  ]);
}

async function renew(id: string, operations: any) {
  for (const path of ['/ski-rental/learners', '/search/learners', '/search/sessions']) {
    await api.delete(`${path}/${id}`);
    const body = make(
      operations[path].post.requestBody.content['application/json'].schema,
    ) as object;
    const plain = {
      '/ski-rental/learners': { buyCost: 9, maxDays: 30 },
      '/search/sessions': pick(SESSIONS),
    }[path];
    if ((await api.post(path, { ...body, id })).status !== 201) {
      await api.ok(path, { ...plain, id });
    }
  }
}

/** It is the flags that vary, so the start of a long file will do. */
const headOf = (file: string) =>
  Buffer.from(readFileSync(file, 'utf8').split('\n', 400).join('\n'));

for (const [template, methods] of Object.entries<any>(document.paths)) {
  for (const [method, operation] of Object.entries<any>(methods)) {
    t.test(`${method} ${template}`, async (t) => {
      const schema = operation.requestBody?.content['application/json']?.schema;
      // A route that takes a file gets the reference's, with a flag or so changed.
      const sample = files.find(({ operationId }) => operationId === operation.operationId);
      const chance = sample ? 1 / operation.parameters.length : 0.4;
      let successes = 0;
      const rounds = schema ? 250 : sample ? 8 : 20;
      // A short run goes on until one request has got through.
      for (let round = 0; round < Math.max(runs(rounds), successes ? 0 : rounds); round++) {
        if (round % 10 === 0) await renew('a', document.paths);
        if (template.endsWith('{rentalId}')) {
          await api.post('/ski-rental/learners/a/decision', { id: 'a' });
        }
        const query = (operation.parameters ?? []).filter(
          (each: any) => each.in === 'query' && random() < chance,
        );
        const search = new URLSearchParams(sample?.query);
        for (const each of query) search.set(each.name, `${make(each.schema) as string}`);
        const body = sample ? headOf(sample.file) : schema && JSON.stringify(make(schema));
        const answer = await api.send(
          method.toUpperCase(),
          `${template.replace(/\{\w+\}/g, 'a')}?${search.toString()}`,
          body,
        );
        const whole = JSON.stringify(answer.body);
        const seen = `${search.toString()} ${sample?.file ?? body} → ${whole.slice(0, 1500)}`;
        // A batch answers 200, with each failure among its results.
        assert.ok(answer.status < 500 && !/"status":5\d\d/.test(whole), seen);
        assert.ok(
          answer.status in operation.responses,
          `${answer.status} is not documented: ${seen}`,
        );
        // NaN would have become null, or text, where the schema wants a number.
        const [media] = Object.values<any>(operation.responses[answer.status].content ?? {});
        if (media?.schema.$ref) {
          assert.ok(
            ajv.validate(nameOf(media.schema), answer.body),
            `${ajv.errorsText()}: ${seen}`,
          );
        }
        if (answer.status < 300) successes++;
      }
      t.ok(successes > 0, `${successes} got through`);
    });
  }
}
