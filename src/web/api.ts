/** The public API, as any client would call it. */
import { find } from './dom.js';

export interface Promised {
  guarantee: { drcr: number; consistency: number; robustness: number; withoutPrediction: number };
  ranges: { lower: number; upper: number | null }[];
  warnings: { detail: string }[];
}

export class Refusal extends Error {
  constructor(
    detail: string,
    /** The name of the input at fault, if there is one. */
    readonly field?: string,
  ) {
    super(detail);
  }
}

function apiKey(): string {
  return find<HTMLInputElement>('#access input').value.trim();
}

export async function call<Answer>(method: string, path: string, body?: object): Promise<Answer> {
  const key = apiKey();
  if (!/^[!-~]*$/.test(key)) throw new Refusal('A key is ASCII without spaces.', 'key');
  const headers = {
    'content-type': 'application/json',
    ...(key && { authorization: `Bearer ${key}` }),
  };
  const response = await fetch(path, { method, headers, body: JSON.stringify(body) }).catch(() => {
    throw new Refusal('The service did not answer. Is it running?');
  });
  if (response.status === 401) throw new Refusal('This service needs a valid API key.', 'key');
  const answer: unknown = await response.json().catch(() => ({}));
  if (response.ok) return answer as Answer;
  const { detail, errors } = answer as { detail?: string; errors?: { pointer: string }[] };
  const field = errors?.[0]?.pointer.split('/').at(-1);
  throw new Refusal(
    detail ?? `The service answered ${response.status}.`,
    field === 'prediction' ? 'lower' : field,
  );
}

/** The key is left to a variable, so that the command is safe to share. */
export function curl(path: string, body: object): string {
  const quoted = (text: string): string => `'${text.replaceAll("'", String.raw`'\''`)}'`;
  const key = apiKey() && ' -H "authorization: Bearer $WHENTO_KEY"';
  const url = new URL(path, location.href).href;
  return `curl ${quoted(url)}${key} -H 'content-type: application/json' \\\n  -d ${quoted(JSON.stringify(body))}`;
}
