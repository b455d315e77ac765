/** The HTTP routes that run a backtest on an uploaded file. */
import type { IncomingMessage } from 'node:http';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import * as api from '../../schemas/index.js';
import { badInput, Problem } from '../errors.js';
import { readBody } from '../http/bodies/read-body.js';
import { bodyCheckedByHandler } from '../http/bodies/validation.js';
import { described } from '../http/routes/responses.js';
import { type Call, routeGroup } from '../http/routes/route.js';
import { ByteBudget } from '../scheduling/byte-budget.js';
import type { Services } from '../services.js';
import type { Backtest } from './backtest.js';
import { flagName, listOptions, optionsSchema, readOptions } from './options.js';
import { fileOptions } from './shared-options.js';
import { runUpload, type Upload } from './upload.js';

const QUOTE = 0x22;

export async function backtestRoutes(
  app: FastifyInstance,
  { backtests, ...services }: Services & { backtests: Backtest[] },
): Promise<void> {
  const { limits } = services;
  const route = routeGroup(app, services, 'Backtests');
  const budget = new ByteBudget(limits);
  // Clients label files inconsistently (curl as a form, others as CSV or JSON), so the content type
  // is ignored and the format is detected from the bytes.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', (_request, _body, done) => done(null));

  /**
   * The body is not read until a worker is available. Each upload reserves its key's whole byte
   * budget.
   */
  const upload = async <Answer>(
    { client, request, reply }: Call,
    job: Pick<Upload, 'problem' | 'options'>,
  ): Promise<Answer> => {
    const release = await budget.reserve(client, limits.largeBytesPerKey);
    const bytes = await readFile(request.raw, limits.bodyBytes);
    const json = await runUpload({ ...job, bytes, limits }, client).finally(release);
    reply.type('application/json');
    return json as Answer;
  };
  const shared = {
    body: api.FileBody,
    problems: [400, 413, 422],
    storesNothing: true as const,
    fastify: { validatorCompiler: bodyCheckedByHandler, preValidation: listMatches },
  };

  for (const backtest of backtests) {
    const { name } = backtest;
    route(`POST /backtests/${name}`, {
      ...shared,
      operationId: `backtest${name.replace(/(?:^|-)(.)/g, (_, first: string) => first.toUpperCase())}`,
      summary: `Replay a file: ${backtest.description}`,
      description: `Does what \`whento backtest ${name}\` does, with its flags as the query. Past the limits of size, memory or time, the error gives the command to run instead.`,
      querystring: backtest.options,
      response: { 200: described(api.ref(api.BacktestReport), 'The verdict.') },
      async handle(call) {
        const options = readOptions(backtest.options, call.query);
        return upload<api.BacktestReport>(call, { problem: name, options }).catch(
          (error: Error) => {
            if (!(error instanceof Problem) || error.code !== 'too_large') throw error;
            const command = equivalentCommand(backtest, call.query);
            throw new Problem(
              'too_large',
              `${error.message} The command takes larger files: ${command}`,
            );
          },
        );
      },
    });
  }

  const { sheet, delimiter, encoding } = fileOptions;
  const columnsQuery = optionsSchema({ sheet, delimiter, encoding });
  route('POST /files/columns', {
    ...shared,
    operationId: 'listColumns',
    summary: 'List the columns of a file',
    description: 'For choosing the columns of a backtest.',
    querystring: columnsQuery,
    response: { 200: described(api.ref(api.FileColumns), 'The columns.') },
    handle: (call) =>
      upload<api.FileColumns>(call, { options: readOptions(columnsQuery, call.query) }),
  });
}

/** Wraps a single `where` in an array. The query parser makes one only if the name repeats. */
async function listMatches(request: FastifyRequest): Promise<void> {
  const query = request.query as { where?: string | string[] };
  query.where &&= [query.where].flat();
}

async function readFile(body: IncomingMessage, mostBytes: number): Promise<Buffer> {
  const bytes = await new Promise<Buffer | Error>((resolve) => readBody(body, resolve));
  if (!(bytes instanceof Error)) {
    // Generated API clients encode every body as JSON by default, which turns a file into one
    // string.
    const isJsonText = bytes[0] === QUOTE && !bytes.includes('\n') && bytes.includes('\\n');
    if (!isJsonText) return bytes;
    throw badInput("The body is a JSON string. Send the file's own bytes.");
  }
  if ((bytes as Problem).code !== 'too_large') throw bytes;
  throw new Problem(
    'too_large',
    `The file is over ${mostBytes} bytes (bodyBytes). It may fit if you zip it.`,
  );
}

/** The shell command that does what a query asks. */
function equivalentCommand(backtest: Backtest, query: Record<string, unknown>): string {
  const flags = listOptions(backtest.options).flatMap(({ name }) => {
    const value = query[name] ?? false;
    if (typeof value === 'boolean') return value ? [flagName(name)] : [];
    return [value].flat().map((each) => `${flagName(name)}=${each as string}`);
  });
  return ['npx whento backtest', backtest.name, 'FILE', ...flags.map(quoteForShell)].join(' ');
}

function quoteForShell(word: string): string {
  return /^[\w=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", String.raw`'\''`)}'`;
}
