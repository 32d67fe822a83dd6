/** Tests read replies as loosely as any JSON client does. */
type Json = ReturnType<typeof JSON.parse>;

export interface Answer {
  status: number;
  headers: Headers;
  /** Parsed where it is JSON. */
  body: Json;
}

type Extra = Record<string, string>;

/** Calls the gateway as the holder of `token`. A string or bytes as the body are sent as they are. */
export function clientOf(url: () => string, token?: string) {
  async function request(method: string, path: string, body?: unknown, headers: Extra = {}): Promise<Answer> {
    const raw = body === undefined || typeof body === 'string' || body instanceof Uint8Array;
    const response = await fetch(url() + path, {
      method,
      headers: {
        ...(token && { authorization: `Bearer ${token}` }),
        ...(body !== undefined && { 'content-type': 'application/json' }),
        ...headers,
      },
      body: raw ? body : JSON.stringify(body),
    });
    const text = Buffer.from(await response.arrayBuffer()).toString();
    const isJson = text && response.headers.get('content-type')?.includes('json');
    return { status: response.status, headers: response.headers, body: isJson ? JSON.parse(text) : text };
  }

  return {
    token,
    request,
    get: (path: string, headers?: Extra) => request('GET', path, undefined, headers),
    post: (path: string, body?: unknown, headers?: Extra) => request('POST', path, body, headers),
    patch: (path: string, body?: unknown, headers?: Extra) => request('PATCH', path, body, headers),
    delete: (path: string, headers?: Extra) => request('DELETE', path, undefined, headers),
    /** The body of a request that must succeed. */
    async must(method: string, path: string, body?: unknown): Promise<Json> {
      const answer = await request(method, path, body);
      if (answer.status < 300) return answer.body;
      throw new Error(`${method} ${path} gave ${answer.status}: ${JSON.stringify(answer.body)}`);
    },
  };
}

export type Client = ReturnType<typeof clientOf>;
