/**
 * Puts real requests and answers into the OpenAPI document. `npm run openapi` records examples.json
 * from a running service, by the steps in test/client/examples.
 */
import recorded from './examples.json' with { type: 'json' };

/** The operations that can give an error: all, those that check keys, or those that take JSON. */
export type Scope = 'any' | 'guarded' | 'body';

/** It belongs to one operation, or is an error that every operation in a scope shares. */
export type Example = ({ operationId: string } | { scope: Scope }) & {
  name: string;
  summary: string;
  status: number;
  request?: unknown;
  answer?: unknown;
};

/** What decides the scopes that an operation is in. */
type Traits = Record<Exclude<Scope, 'any'>, boolean>;

interface Message {
  content?: Record<string, { examples?: Record<string, object> }>;
}

interface Operation {
  operationId: string;
  security?: unknown;
  requestBody?: Message;
  responses: Record<string, Message>;
}

interface Document {
  paths: Record<string, Record<string, Operation>>;
  components: { examples?: Record<string, object> };
}

const examples = recorded as Example[];
const shared = examples.filter((example) => 'scope' in example);

export function sharedStatuses(traits: Traits): number[] {
  return sharedBy(traits).map(({ status }) => status);
}

export function withExamples<Given>(given: Given): Given {
  const document = structuredClone(given) as Document;
  document.components.examples = Object.fromEntries(
    shared.map(({ name, summary, answer }) => [name, { summary, value: answer }]),
  );
  for (const methods of Object.values(document.paths)) Object.values(methods).forEach(illustrate);
  return document as Given;
}

function sharedBy(traits: Traits): Example[] {
  return shared.filter(({ scope }) => scope === 'any' || traits[scope]);
}

/** A request and its answer go under the same name, so that a reader can pair them. */
function illustrate({ operationId, security, requestBody, responses }: Operation): void {
  const own = examples.filter((each) => 'operationId' in each && each.operationId === operationId);
  for (const example of own) {
    const { name, summary, status, request } = example;
    addExample(responses[status], name, shownAnswer(example));
    if (status < 400) addExample(requestBody, name, { summary, value: request });
  }
  const common = sharedBy({
    guarded: !security,
    body: !!requestBody?.content?.['application/json'],
  });
  for (const { name, status } of common) {
    addExample(responses[status], name, { $ref: `#/components/examples/${name}` });
  }
  // Routes that are declared together can list an error that only one of them is known to give.
  for (const [status, response] of Object.entries(responses)) {
    const hasStatus = (example: Example): boolean => example.status === Number(status);
    const borrowed = examples.find((example) => hasStatus(example) && example.status >= 400);
    if (!borrowed || [...own, ...common].some(hasStatus)) continue;
    addExample(response, borrowed.name, { summary: borrowed.summary, value: borrowed.answer });
  }
}

/** A refused request is shown beside its error, so that "Try it out" offers only ones that work. */
function shownAnswer({ summary, status, request, answer: value }: Example): object {
  if (status < 400 || request === undefined) return { summary, value };
  return { summary, description: `The request: \`${JSON.stringify(request)}\``, value };
}

function addExample(message: Message | undefined, name: string, example: object): void {
  for (const media of Object.values(message?.content ?? {})) {
    (media.examples ??= {})[name] ??= example;
  }
}
