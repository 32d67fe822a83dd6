import { AndonError, messageOf } from './errors.js';

const quietMs = 60_000;

/** Calls an application's callback, which may throw or reject. */
export function callSafely(callback: () => unknown, onFailure: (error: unknown) => void): void {
  try {
    Promise.resolve(callback()).catch(onFailure);
  } catch (error) {
    onFailure(error);
  }
}

export function reporterOf(onError: ((error: AndonError) => void) | undefined): (error: AndonError) => void {
  const warnedAtMs = new Map<string, number>();
  function warn({ code, message }: AndonError): void {
    if (Date.now() - (warnedAtMs.get(code) ?? 0) < quietMs) return;
    warnedAtMs.set(code, Date.now());
    console.warn(`andon: ${message}`);
  }
  if (!onError) return warn;
  return (error) =>
    callSafely(
      () => onError(error),
      (cause) => warn(new AndonError('callback_failed', `onError threw: ${messageOf(cause)}`)),
    );
}
