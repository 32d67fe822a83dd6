import type { IncomingMessage } from 'node:http';
import { type GuardedClient, type JsonPost, RefusedTarget, retryAfterMs } from '@andon/outbound-http';
import { notPublic } from '@andon/schemas/webhooks';
import type { Result } from '../outbox/channel.js';

const maxDrainedBytes = 64 * 1024;
const maxDrainMs = 1000;

function resultOf({ statusCode: status_code = 0, headers }: IncomingMessage): Result {
  if (status_code >= 200 && status_code < 300) return { outcome: 'delivered', status_code };
  const isRedirect = status_code >= 300 && status_code < 400;
  return {
    outcome: status_code === 410 ? 'refused' : 'failed',
    status_code,
    error: `The endpoint answered ${status_code}.${isRedirect ? ' Redirects are not followed.' : ''}`,
    retry_after_ms: retryAfterMs({ headers }) ?? null,
  };
}

/** The answer's body is never kept. A short one is read only so that its connection can serve again. */
function discard(response: IncomingMessage): void {
  let bytes = 0;
  const timer = setTimeout(() => response.destroy(), maxDrainMs);
  response.on('close', () => clearTimeout(timer));
  response.on('error', () => {});
  response.on('data', (chunk: Buffer) => {
    bytes += chunk.length;
    if (bytes > maxDrainedBytes) response.destroy();
  });
}

export async function post(request: JsonPost, client: GuardedClient): Promise<Result> {
  try {
    const response = await client.post(request);
    discard(response);
    return resultOf(response);
  } catch (error) {
    if (error instanceof RefusedTarget) return { outcome: 'refused', error: notPublic(request.url) };
    throw error;
  }
}
