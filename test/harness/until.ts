import { setTimeout as sleep } from 'node:timers/promises';

/** Polls, less often as time passes, until `probe` gives something truthy, and returns that. */
export async function until<Value>(
  what: string,
  probe: () => Value | Promise<Value>,
  timeoutMs = 60_000,
): Promise<NonNullable<Exclude<Value, false>>> {
  const startMs = Date.now();
  for (;;) {
    const value = await probe();
    if (value) return value as NonNullable<Exclude<Value, false>>;
    if (Date.now() - startMs > timeoutMs) throw new Error(`Gave up waiting for ${what}.`);
    await sleep(Math.min(25 + (Date.now() - startMs) / 20, 250));
  }
}
