/** The HTTP routes that run a backtest on an uploaded file. */
import type { FastifyInstance, FastifyRequest } from 'fastify';
import * as api from '../../schemas/index.js';
import { badInput, Problem } from '../errors.js';
import { sendError, toProblem } from '../http/errors/send-error.js';
import { bodyCheckedByHandler } from '../http/requests/strict-input.js';
import { described } from '../http/routes/responses.js';
import { type Call, routeGroup } from '../http/routes/route.js';
import { quoteForShell } from '../input/quoting.js';
import { limits } from '../limits.js';
import { FairQueue } from '../scheduling/fair-queue.js';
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
  const route = routeGroup(app, services, 'Backtests');
  const queue = new FairQueue({
    name: 'uploaded files',
    maxRunning: limits.backtestProcesses,
    maxRunningPerOwner: 1,
    maxWaitingPerOwner: limits.backtestQueue,
    maxWaitSeconds: 2 * limits.backtestSeconds,
  });
  // Clients label files inconsistently (curl as a form, others as CSV or JSON), so a file's format
  // is detected from its bytes.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, bytes, done) =>
    done(null, bytes),
  );

  const upload = async <Answer>(
    { body, caller, request, reply }: Call,
    job: Pick<Upload, 'problem' | 'options'>,
  ): Promise<Answer> => {
    const bytes = fileBytes(body);
    const sent = { ...job, bytes, contentType: request.headers['content-type'], limits };
    const json = await queue.run(caller, () => runUpload(sent, caller.signal));
    reply.type('application/json');
    return json as Answer;
  };
  const shared = {
    problems: [400, 413, 422],
    storesNothing: true as const,
    fastify: { validatorCompiler: bodyCheckedByHandler, preValidation: listMatches },
  };

  for (const backtest of backtests) {
    const { name } = backtest;
    route(`POST /backtests/${name}`, {
      ...shared,
      body: api.filesBody(backtest.otherFiles),
      operationId: `backtest${name.replace(/(?:^|-)(.)/g, (_, first: string) => first.toUpperCase())}`,
      summary: `Replay a file: ${backtest.description}`,
      description: `Does what \`whento backtest ${name}\` does, with its flags as the query. Past the limits of size, memory or time, the error gives the command to run instead.`,
      querystring: backtest.options,
      response: { 200: described(api.ref(api.BacktestReport), 'The verdict.') },
      handle: (call) =>
        upload<api.BacktestReport>(call, {
          problem: name,
          options: readOptions(backtest.options, call.query),
        }),
      fastify: {
        ...shared.fastify,
        errorHandler: (error, request, reply) =>
          sendError(suggestCommand(toProblem(error), backtest, request), request, reply),
      },
    });
  }

  const { sheet, delimiter, encoding } = fileOptions;
  const columnsQuery = optionsSchema({ sheet, delimiter, encoding });
  route('POST /files/columns', {
    ...shared,
    body: api.filesBody(),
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

function fileBytes(body: unknown): Buffer {
  const bytes = (body as Buffer | undefined) ?? Buffer.alloc(0);
  // Generated API clients encode every body as JSON by default, which turns a file into one string.
  const isJsonText = bytes[0] === QUOTE && !bytes.includes('\n') && bytes.includes('\\n');
  if (isJsonText) throw badInput("The body is a JSON string. Send the file's own bytes.");
  return bytes;
}

/** Adds the command to run instead, if the file was too much for the service. */
function suggestCommand(problem: Problem, backtest: Backtest, { query }: FastifyRequest): Problem {
  if (problem.code !== 'too_large') return problem;
  const command = equivalentCommand(backtest, query as Record<string, unknown>);
  return new Problem('too_large', `${problem.message} The command takes larger files: ${command}`);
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
