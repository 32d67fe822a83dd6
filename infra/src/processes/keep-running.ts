import { setTimeout as sleep } from 'node:timers/promises';
import { unlessAborted } from '../abort.js';
import type { ServerProcess } from '../server.js';

const firstDelayMs = 250;
const longestDelayMs = 10_000;
const stableAfterMs = 30_000;

/** Starts a server again whenever it ends, ever more slowly while it keeps failing, until `signal` aborts. */
export async function keepRunning(
  server: ServerProcess,
  signal: AbortSignal,
  report: (news: string) => void,
): Promise<void> {
  let delayMs = firstDelayMs;
  while (!signal.aborted) {
    const sinceMs = Date.now();
    try {
      await unlessAborted(server.exited(), signal);
      if (Date.now() - sinceMs > stableAfterMs) delayMs = firstDelayMs;
      report(`stopped, and is being started again. See ${server.logFile}`);
      await sleep(delayMs, undefined, { signal });
      delayMs = Math.min(delayMs * 2, longestDelayMs);
      await server.start(signal);
      report('is running again.');
    } catch (error) {
      if (!signal.aborted) report(error instanceof Error ? error.message : String(error));
    }
  }
}
