/** The public API, as any client would call it. */
import type { ProblemDetails } from '../errors.js';
import { find } from './dom.js';

export type Post = [path: string, body: object];

/** An error to show to the user. Its message already uses the form's labels. */
export class PageError extends Error {
  constructor(
    detail: string,
    /** The name of the input that caused it, if there is one. */
    readonly field?: string,
  ) {
    super(detail);
  }
}

/** An error response from the API. It uses the API's field names, such as `rentRates.0.days`. */
export class ApiError extends PageError {}

function apiKey(): string {
  return find<HTMLInputElement>('#access input').value.trim();
}

/** A file is sent as its bytes, and any other body as JSON. */
export async function call<Answer>(
  method: string,
  path: string,
  body?: object,
  signal?: AbortSignal,
): Promise<Answer> {
  const key = apiKey();
  if (!/^[!-~]*$/.test(key)) throw new PageError('A key is ASCII without spaces.', 'key');
  const headers = {
    'content-type': body instanceof Blob ? 'application/octet-stream' : 'application/json',
    ...(key && { authorization: `Bearer ${key}` }),
  };
  const sent = body instanceof Blob ? body : JSON.stringify(body);
  const response = await fetch(path, { method, headers, body: sent, signal }).catch(() => {
    throw new PageError('The service did not answer. Is it running?');
  });
  if (response.status === 401) throw new PageError('This service needs a valid API key.', 'key');
  const answer: unknown = await response.json().catch(() => ({}));
  if (response.ok) return answer as Answer;
  const { detail, errors } = answer as Partial<ProblemDetails>;
  const field = errors?.[0]?.pointer.slice(1).replaceAll('/', '.');
  throw new ApiError(detail ?? `The service answered ${response.status}.`, field);
}

/** The command reads the API key from an environment variable, so it is safe to share. */
export function curl([path, body]: Post): string {
  const quoted = (text: string): string => `'${text.replaceAll("'", String.raw`'\''`)}'`;
  const key = apiKey() && ' -H "authorization: Bearer $WHENTO_KEY"';
  const url = new URL(path, location.href).href;
  return `curl ${quoted(url)}${key} -H 'content-type: application/json' \\\n  -d ${quoted(JSON.stringify(body))}`;
}
