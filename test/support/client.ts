export interface Answer {
  status: number;
  headers: Headers;
  body: any;
}

export type Client = ReturnType<typeof clientOf>;

/** A string body is sent as it is; anything else as JSON. */
export function clientOf(url: string, defaultHeaders: Record<string, string> = {}) {
  async function send(method: string, path: string, body?: unknown, headers = {}): Promise<Answer> {
    const response = await fetch(url + path, {
      method,
      headers: {
        ...(body !== undefined && { 'content-type': 'application/json' }),
        ...defaultHeaders,
        ...headers,
      },
      body: typeof body === 'string' ? body : JSON.stringify(body),
    });
    const text = await response.text();
    const isJson = /[/+]json/.test(response.headers.get('content-type') ?? '');
    return {
      status: response.status,
      headers: response.headers,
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
    async ok(path: string, body?: unknown) {
      const answer = await send(body === undefined ? 'GET' : 'POST', path, body);
      if (answer.status < 300) return answer.body;
      throw new Error(
        `${path} ${JSON.stringify(body)?.slice(0, 500)}: ${JSON.stringify(answer.body)}`,
      );
    },
  };
}
