import type { FieldIssue } from '@andon/schemas/commands';
import { noteServerTime } from './clock.js';

export class ApiError extends Error {
  override readonly name = 'ApiError';

  constructor(
    /** 0 where no answer came. */
    readonly status: number,
    readonly code: string,
    message: string,
    readonly details?: unknown,
  ) {
    super(message);
  }
}

export const hasStatus = (error: unknown, status: number): error is ApiError =>
  error instanceof ApiError && error.status === status;

/** The server's message for each field that it refused. */
export function fieldErrorsOf(error: unknown): Record<string, string> {
  if (!(error instanceof ApiError) || !Array.isArray(error.details)) return {};
  return Object.fromEntries((error.details as FieldIssue[]).map(({ field, message }) => [field, message]));
}

export type Query = Record<string, string | number | boolean | null | undefined>;

export function withQuery(path: string, query: Query = {}): string {
  const given = Object.entries(query).filter(([, value]) => (value ?? '') !== '');
  const search = new URLSearchParams(given.map(([name, value]) => [name, String(value)])).toString();
  return search ? `${path}?${search}` : path;
}

interface Options {
  query?: Query;
  body?: unknown;
  /** The version that an edit expects to replace. */
  version?: number;
  signal?: AbortSignal;
}

type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';

let csrfToken = '';

export function setCsrfToken(token: string): void {
  csrfToken = token;
}

async function errorOf(response: Response): Promise<ApiError> {
  const body: { error?: string; message?: string; details?: unknown } = await response
    .json()
    .catch(() => ({}));
  const message = body.message ?? `The server answered with status ${response.status}.`;
  return new ApiError(response.status, body.error ?? 'unknown', message, body.details);
}

async function send(method: Method, path: string, options: Options = {}): Promise<Response> {
  const { query, body, version, signal } = options;
  const response = await fetch(withQuery(path, query), {
    method,
    signal,
    headers: {
      ...(method !== 'GET' && { 'x-csrf-token': csrfToken }),
      ...(body !== undefined && { 'content-type': 'application/json' }),
      ...(version !== undefined && { 'if-match': `"${version}"` }),
    },
    body: JSON.stringify(body),
  }).catch((cause: unknown) => {
    if (signal?.aborted) throw cause;
    throw new ApiError(0, 'unreachable', 'Andon did not answer. Check your connection.');
  });
  noteServerTime(response.headers.get('date'));
  if (!response.ok) throw await errorOf(response);
  return response;
}

export async function request<Reply>(method: Method, path: string, options?: Options): Promise<Reply> {
  const response = await send(method, path, options);
  return response.status === 204 ? (undefined as Reply) : response.json();
}
