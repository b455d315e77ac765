/** The HTTP routes that run a backtest on an uploaded file. */
import { PassThrough } from 'node:stream';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import * as api from '../../../schemas/index.js';
import { flagName } from '../../answers/wording.js';
import { badInput, Problem } from '../../errors.js';
import { logError, sendError, toProblem } from '../../http/errors/send-error.js';
import { bodyCheckedByHandler } from '../../http/requests/strict-input.js';
import { described } from '../../http/routes/responses.js';
import { type Call, routeGroup } from '../../http/routes/route.js';
import { quoteForShell } from '../../input/quoting.js';
import { limits } from '../../limits.js';
import { FairQueue } from '../../scheduling/fair-queue.js';
import type { Services } from '../../services.js';
import type { Progress } from '../../terminal.js';
import type { Backtest } from '../backtest.js';
import { listOptions, optionsSchema, readOptions } from '../options.js';
import { columnOption, fileOptions } from '../shared-options.js';
import { runUpload, type Upload } from './upload.js';

const QUOTE = 0x22;
const NDJSON = 'application/x-ndjson';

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

  /** Resolves with the answer's JSON. */
  const upload = (
    { body, caller, request }: Call,
    job: Pick<Upload, 'problem' | 'options'>,
    onProgress?: Progress,
  ): Promise<string> => {
    const bytes = fileBytes(body);
    const sent = { ...job, bytes, contentType: request.headers['content-type'], limits };
    return queue.run(caller, () => runUpload(sent, caller.signal, onProgress));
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
      description: `Does what \`whento backtest ${name}\` does, with its flags as the query. Past the limits of size, memory or time, the error gives the command to run instead. With \`Accept: ${NDJSON}\`, the answer is a stream of lines that tell the progress, and the last has the report or the error.`,
      querystring: backtest.options,
      response: { 200: api.backtestAnswer },
      async handle(call) {
        const { request, reply, query } = call;
        const job = { problem: name, options: readOptions(backtest.options, query) };
        const isStreamed = request.headers.accept?.includes(NDJSON);
        if (!isStreamed) return asJson(reply, await upload(call, job));
        return withProgress(reply, (onProgress) =>
          upload(call, job, onProgress).catch((error) => {
            throw suggestCommand(toProblem(error), backtest, request);
          }),
        );
      },
      fastify: {
        ...shared.fastify,
        errorHandler: (error, request, reply) =>
          sendError(suggestCommand(toProblem(error), backtest, request), request, reply),
      },
    });
  }

  const { from: _from, ...reading } = fileOptions;
  const columnsQuery = optionsSchema({ column: columnOption('the series to return'), ...reading });
  route('POST /files/columns', {
    ...shared,
    body: api.filesBody(),
    operationId: 'listColumns',
    summary: 'List the columns of a file',
    description:
      'For choosing the columns of a backtest. With `column`, it also reads that column as a backtest would, for sending to a session.',
    querystring: columnsQuery,
    response: { 200: described(api.ref(api.FileColumns), 'The columns.') },
    async handle(call) {
      const options = readOptions(columnsQuery, call.query);
      return asJson(call.reply, await upload(call, { options }));
    },
  });
}

/** The worker has already written the answer, so Fastify is to send it as it is. */
function asJson(reply: FastifyReply, json: string): never {
  reply.type('application/json');
  return json as never;
}

/** Answers at once with a stream of `BacktestLine`s. The last has the report, or the error. */
function withProgress(reply: FastifyReply, run: (onProgress: Progress) => Promise<string>): never {
  const lines = new PassThrough();
  const write = (line: api.BacktestLine): boolean => lines.write(`${JSON.stringify(line)}\n`);
  write({ progress: { phase: 'Waiting', share: 0 } });
  void run((phase, share) => write({ progress: { phase, share } }))
    .then(
      (report) => lines.write(`{"report":${report}}\n`),
      (error) => write({ error: logError(reply.request, error).toJSON() }),
    )
    .then(() => lines.end());
  reply.type(NDJSON).header('x-accel-buffering', 'no');
  return lines as never;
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
