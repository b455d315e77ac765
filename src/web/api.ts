/** The public API, as any client would call it. */
import type { ProblemDetails } from '../errors.js';
import { find } from './dom.js';

export type Post = [path: string, body: object];

/** A fault that the page found, already in the page's words. */
export class Refusal extends Error {
  constructor(
    detail: string,
    /** The name of the input at fault, if there is one. */
    readonly field?: string,
  ) {
    super(detail);
  }
}

/** A fault that the service found. It names fields as the API does, as in `rentRates.0.days`. */
export class ServiceRefusal extends Refusal {}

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
  if (!/^[!-~]*$/.test(key)) throw new Refusal('A key is ASCII without spaces.', 'key');
  const headers = {
    'content-type': body instanceof Blob ? 'application/octet-stream' : 'application/json',
    ...(key && { authorization: `Bearer ${key}` }),
  };
  const sent = body instanceof Blob ? body : JSON.stringify(body);
  const response = await fetch(path, { method, headers, body: sent, signal }).catch(() => {
    throw new Refusal('The service did not answer. Is it running?');
  });
  if (response.status === 401) throw new Refusal('This service needs a valid API key.', 'key');
  const answer: unknown = await response.json().catch(() => ({}));
  if (response.ok) return answer as Answer;
  const { detail, errors } = answer as Partial<ProblemDetails>;
  const field = errors?.[0]?.pointer.slice(1).replaceAll('/', '.');
  throw new ServiceRefusal(detail ?? `The service answered ${response.status}.`, field);
}

/** The key is left to a variable, so that the command is safe to share. */
export function curl([path, body]: Post): string {
  const quoted = (text: string): string => `'${text.replaceAll("'", String.raw`'\''`)}'`;
  const key = apiKey() && ' -H "authorization: Bearer $WHENTO_KEY"';
  const url = new URL(path, location.href).href;
  return `curl ${quoted(url)}${key} -H 'content-type: application/json' \\\n  -d ${quoted(JSON.stringify(body))}`;
}
