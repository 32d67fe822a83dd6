import type { Command } from 'commander';
import { apiTarget } from './target.js';
import { printable } from './terminal.js';

export class ApiError extends Error {
  override readonly name = 'ApiError';

  constructor(
    readonly status: number,
    readonly code: string,
    message: string,
    readonly details: unknown,
  ) {
    super(`${printable(message)} (${status} ${printable(code)})`);
  }
}

type Query = Record<string, string | number | undefined>;

export const withQuery = (path: string, query: Query): string =>
  `${path}?${new URLSearchParams(Object.entries(query).flatMap(([key, value]): [string, string][] => (value === undefined ? [] : [[key, String(value)]])))}`;

/** The gateway's HTTP API. Any status but 2xx is thrown. */
export class Api {
  constructor(private readonly target: { url: string; token: string }) {}

  async send(method: string, path: string, body?: unknown): Promise<Response> {
    const { url, token } = this.target;
    const response = await fetch(url + path, {
      method,
      headers: {
        authorization: `Bearer ${token}`,
        ...(body !== undefined && { 'content-type': 'application/json' }),
      },
      body: body === undefined ? undefined : JSON.stringify(body),
    }).catch((error: Error) => {
      throw new Error(
        `Cannot reach Andon at ${url}: ${error.cause instanceof Error ? error.cause.message : error.message}`,
      );
    });
    if (response.ok) return response;
    const failure = (await response.json().catch(() => ({}))) as {
      error?: string;
      message?: string;
      details?: unknown;
    };
    throw new ApiError(
      response.status,
      failure.error ?? 'error',
      failure.message ?? response.statusText,
      failure.details,
    );
  }

  async json<Reply>(method: string, path: string, body?: unknown): Promise<Reply> {
    return (await (await this.send(method, path, body)).json()) as Reply;
  }

  /** Every item of a list, across its pages. */
  async list<Item>(path: string, query: Query = {}): Promise<Item[]> {
    const items: Item[] = [];
    let cursor: string | undefined;
    do {
      const page = await this.json<{ items: Item[]; next_cursor: string | null }>(
        'GET',
        withQuery(path, { ...query, limit: 1000, cursor }),
      );
      items.push(...page.items);
      cursor = page.next_cursor ?? undefined;
    } while (cursor);
    return items;
  }
}

export const apiOf = (command: Command): Api => new Api(apiTarget(command));
