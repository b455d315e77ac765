import { type IncomingMessage, request } from 'node:http';

export interface Answer {
  status: number;
  headers: Headers;
  body: any;
}

export type Client = ReturnType<typeof clientOf>;

/** A string is sent as it is; anything else as JSON. A client sends a buffer as a file. */
export const asText = (body: unknown) => (typeof body === 'string' ? body : JSON.stringify(body));

export function clientOf(url: string, defaultHeaders: Record<string, string> = {}) {
  async function send(method: string, path: string, body?: unknown, headers = {}): Promise<Answer> {
    const isFile = Buffer.isBuffer(body);
    const type = isFile ? 'application/octet-stream' : 'application/json';
    const { response, text } = await exchange(url + path, method, isFile ? body : asText(body), {
      ...(body !== undefined && { 'content-type': type }),
      ...defaultHeaders,
      ...headers,
    });
    const isJson = /[/+]json/.test(response.headers['content-type'] ?? '');
    return {
      status: response.statusCode!,
      headers: new Headers(response.headers as Record<string, string>),
      body: isJson ? JSON.parse(text) : text,
    };
  }
  return {
    url,
    send,
    get: (path: string) => send('GET', path),
    post: (path: string, body: unknown, headers = {}) => send('POST', path, body, headers),
    delete: (path: string) => send('DELETE', path),
    /** Posts, or gets if there is no body, and returns the body of an answer that must be a success. */
    ok: async (path: string, body?: unknown) => {
      const answer = await send(body === undefined ? 'GET' : 'POST', path, body);
      if (answer.status < 300) return answer.body;
      throw new Error(
        `${path} ${JSON.stringify(body)?.slice(0, 500)}: ${JSON.stringify(answer.body)}`,
      );
    },
  };
}

/** Not `fetch`, which takes longer over a request than the service does. */
function exchange(url: string, method: string, payload: string | Buffer | undefined, headers: {}) {
  return new Promise<{ response: IncomingMessage; text: string }>((resolve, reject) => {
    const outgoing = request(url, { method, headers }, (response) => {
      let text = '';
      response.setEncoding('utf8').on('data', (chunk) => (text += chunk));
      response.on('end', () => resolve({ response, text })).on('error', reject);
    });
    outgoing.on('error', reject).end(payload);
  });
}
