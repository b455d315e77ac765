/** The public API, as any client would call it. */
import type { ProblemDetails } from '../errors.js';
import { quoteForShell } from '../input/quoting.js';

/** An error to show as it is. `pointer` is a JSON pointer to the field that caused it. */
export class Refusal extends Error {
  constructor(
    detail: string,
    readonly pointer = '',
    readonly status?: number,
  ) {
    super(detail);
  }

  static from({ detail, errors, status }: ProblemDetails): Refusal {
    return new Refusal(detail, errors[0]?.pointer, status);
  }
}

export const NO_ANSWER = 'The service did not answer. Is it running?';

export const keyInput = document.querySelector<HTMLInputElement>('#key')!;

export function apiKey(): string {
  return keyInput.value.trim();
}

/** Resolves with a successful response, and throws a `Refusal` for any other. */
export async function send(path: string, request: RequestInit): Promise<Response> {
  if (!/^[!-~]*$/.test(apiKey())) throw new Refusal('A key is ASCII without spaces.', '', 401);
  const headers = new Headers(request.headers);
  if (apiKey()) headers.set('authorization', `Bearer ${apiKey()}`);
  const response = await fetch(path, { ...request, headers }).catch(() => {
    throw new Refusal(NO_ANSWER);
  });
  if (response.ok) return response;
  // A proxy's error page is not a problem in JSON.
  const problem = (await response.json().catch(() => undefined)) as ProblemDetails | undefined;
  throw problem?.errors
    ? Refusal.from(problem)
    : new Refusal(`The service answered ${response.status}.`);
}

export async function get<Answer>(path: string): Promise<Answer> {
  const response = await send(path, {});
  return (await response.json()) as Answer;
}

/** A file is sent as its bytes, and any other body as JSON. */
export async function post<Answer>(
  path: string,
  body: object,
  signal?: AbortSignal,
): Promise<Answer> {
  const isFile = body instanceof Blob;
  const response = await send(path, {
    method: 'POST',
    headers: { 'content-type': isFile ? 'application/octet-stream' : 'application/json' },
    body: isFile ? body : JSON.stringify(body),
    signal,
  });
  return (await response.json()) as Answer;
}

/** A list of texts repeats its name. Any other list or object is sent as JSON. */
export function toParameters(values: object): [name: string, text: string][] {
  return Object.entries(values).flatMap(([name, value]: [string, unknown]) => {
    const items: unknown[] = Array.isArray(value) && typeof value[0] === 'string' ? value : [value];
    return items
      .filter((item) => item !== undefined)
      .map((item): [string, string] => [
        name,
        typeof item === 'string' ? item : JSON.stringify(item),
      ]);
  });
}

export function withQuery(path: string, values: object): string {
  return `${path}?${new URLSearchParams(toParameters(values)).toString()}`;
}

export function shellUrl(path: string): string {
  return quoteForShell(new URL(path, location.href).href);
}

/**
 * The command reads the API key from an environment variable, so it is safe to share. The body goes
 * through standard input, because a long history is more than one argument can hold.
 */
export function curl(target: string, body: object): string {
  const key = apiKey() && ' -H "authorization: Bearer $WHENTO_KEY"';
  return `curl -sS ${target}${key} --json @- <<'END'\n${JSON.stringify(body)}\nEND`;
}
