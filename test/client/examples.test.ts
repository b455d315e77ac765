import { readFileSync } from 'node:fs';
import t from 'tap';
import { errorCodes } from '../../src/errors.js';
import { differences } from '../support/differences.js';
import { collectExamples } from './examples/collect.js';
import { operationsOf } from './operations.js';

const document = JSON.parse(readFileSync('openapi/openapi.json', 'utf8'));
const operations = operationsOf(document);
const real = await collectExamples();

const mediaOf = (message: any) => Object.values<any>(message?.content ?? {});

const takesJson = ({ requestBody }: any) => requestBody?.content['application/json'];

/** The examples of a request or an answer, by name. */
function shownIn(message: any): [string, unknown][] {
  return mediaOf(message)
    .flatMap(({ examples = {} }) => Object.entries<any>(examples))
    .map(([name, { $ref, value }]) => [
      name,
      $ref ? document.components.examples[name].value : value,
    ]);
}

t.test('every request, answer and error has an example', async (t) => {
  const without = operations.flatMap(({ operationId, requestBody, responses }) =>
    Object.entries({ request: requestBody, ...responses })
      .filter(([, message]) => mediaOf(message).length > 0 && shownIn(message).length === 0)
      .map(([part]) => `${operationId} ${part}`),
  );
  t.strictSame(without, [], 'if not, add one in test/client/examples');

  const shown = operations.flatMap(({ responses }) => Object.values(responses).flatMap(shownIn));
  const codes = new Set(shown.map(([, answer]: any) => answer.code));
  t.strictSame(
    Object.keys(errorCodes).filter((code) => !codes.has(code)),
    [],
    'every code is shown',
  );
});

t.test('every example is what the service says', async (t) => {
  for (const { operationId, requestBody, responses } of operations) {
    const realOne = (name: string) =>
      real.find((each: any) => each.name === name && each.operationId === operationId) ??
      real.find((each) => each.name === name && 'scope' in each) ??
      real.find((each) => each.name === name && each.status >= 400);
    const requests = shownIn(requestBody).flatMap(([name, request]) =>
      differences(request, realOne(name)?.request, name),
    );
    const answers = Object.entries(responses).flatMap(([status, response]) =>
      shownIn(response).flatMap(([name, answer]) => {
        const said = realOne(name);
        return differences([Number(status), answer], [said?.status, said?.answer], name);
      }),
    );
    t.strictSame([...requests, ...answers], [], `${operationId}: if not, run npm run openapi`);
  }
});

t.test("the example in each request's schema is one of those that were sent", async (t) => {
  for (const { operationId, requestBody } of operations.filter(takesJson)) {
    const name = mediaOf(requestBody)[0].schema.$ref.split('/').at(-1);
    t.strictSame(
      document.components.schemas[name].example,
      shownIn(requestBody)[0]![1],
      operationId,
    );
  }
});
