import type { IncomingMessage } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { type GuardedClient, RefusedTarget, retryAfterMs } from '@andon/outbound-http';
import { JudgeError, malformed, notPublic, timedOut } from './failure.js';

const maxAnswerBytes = 1024 * 1024;
const maxAttempts = 3;
const firstBackoffMs = 200;

export interface JudgeRequest {
  url: URL;
  headers: Record<string, string>;
  body: unknown;
}

/** The body is left out: providers quote keys and prompts in their errors. */
function failureOf(response: IncomingMessage, status: number): JudgeError {
  const cause = `the endpoint answered ${status}`;
  if (status === 429) return new JudgeError('rate_limit', cause, retryAfterMs(response));
  if (status === 408 || status >= 500) return new JudgeError('unavailable', cause, retryAfterMs(response));
  if (status < 400) return new JudgeError('misconfigured', `${cause}, and redirects are not followed`);
  if (status === 401 || status === 403) return new JudgeError('misconfigured', `${cause}; check the key`);
  if (status === 404) return new JudgeError('misconfigured', `${cause}; check the URL and the model`);
  return new JudgeError('rejected', cause);
}

async function answerOf(response: IncomingMessage): Promise<unknown> {
  const { statusCode = 0 } = response;
  if (statusCode >= 300) {
    response.destroy();
    throw failureOf(response, statusCode);
  }
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of response as AsyncIterable<Buffer>) {
    bytes += chunk.length;
    if (bytes > maxAnswerBytes) throw malformed('the answer is over 1 MiB');
    chunks.push(chunk);
  }
  try {
    return JSON.parse(new TextDecoder().decode(Buffer.concat(chunks)));
  } catch {
    throw malformed('the answer is not JSON');
  }
}

function asFailure(error: unknown): JudgeError {
  if (error instanceof JudgeError) return error;
  if (error instanceof RefusedTarget) return new JudgeError('misconfigured', `its host ${notPublic}`);
  const { code = 'no code' } = error as NodeJS.ErrnoException;
  return new JudgeError('unreachable', `the connection failed (${code})`);
}

/** Tries again after a passing failure, while the time lasts. Rejects with a `JudgeError`. */
export async function postWithRetries(
  client: GuardedClient,
  { url, headers, body }: JudgeRequest,
  timeoutMs: number,
): Promise<unknown> {
  const deadlineMs = performance.now() + timeoutMs;
  const request = {
    url,
    headers: { accept: 'application/json', 'user-agent': 'Andon', ...headers },
    body: JSON.stringify(body),
    signal: AbortSignal.timeout(timeoutMs),
  };
  for (let attempt = 1; ; attempt++) {
    try {
      return await answerOf(await client.post(request));
    } catch (error) {
      if (request.signal.aborted) throw timedOut(timeoutMs);
      const failure = asFailure(error);
      const waitMs = failure.retryAfterMs ?? firstBackoffMs * 2 ** (attempt - 1) * (0.5 + Math.random() / 2);
      const hasTime = performance.now() + waitMs < deadlineMs;
      if (!failure.isTransient || attempt === maxAttempts || !hasTime || client.closed) throw failure;
      await sleep(waitMs);
    }
  }
}
