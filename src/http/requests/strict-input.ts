/** Replaces Fastify's forgiving parsers and validators with strict ones. */
import type { FastifyInstance, FastifySchemaCompiler } from 'fastify';
import type { TSchema } from 'typebox';
import { attempt, Problem } from '../../errors.js';
import { parseJson } from '../../input/json.js';
import { jsonChecker, textChecker } from '../../input/validate.js';

export function readInputStrictly(app: FastifyInstance): void {
  // This also drops text/plain, which a web form could post.
  app.removeAllContentTypeParsers();
  app.setValidatorCompiler(compile);
}

/** Call this only for routes that need a key, so that an unauthenticated body is never buffered. */
export function acceptJson(api: FastifyInstance): void {
  api.addContentTypeParser<string>('application/json', { parseAs: 'string' }, (_, text, done) => {
    const body = attempt(() => (text === '' ? undefined : parseJson(text)));
    if (body instanceof Problem) done(body);
    else done(null, body);
  });
}

/** For a route whose handler checks the body, while its schema still documents it. */
export const bodyCheckedByHandler: FastifySchemaCompiler<TSchema> = (route) =>
  route.httpPart === 'body' ? (): boolean => true : compile(route);

const compile: FastifySchemaCompiler<TSchema> = ({ schema, httpPart }) => {
  const check = httpPart === 'body' ? jsonChecker(schema) : textChecker(schema);
  return (input: unknown) => {
    // Fastify passes null for a missing body.
    const result = attempt(() => check(input ?? undefined));
    return result instanceof Problem ? { error: result } : { value: result };
  };
};
