import type { AndonOptions } from './api.js';
import type { CallOptions } from './calls.js';
import { AndonError } from './errors.js';

/** A typo here would silently choose the less safe behaviour. */
export function checkChoice(name: string, value: unknown, choices: string[]): void {
  if (value === undefined || choices.includes(value as string)) return;
  throw new AndonError(
    'invalid_options',
    `${name} must be ${choices.join(' or ')}, but is ${String(value)}.`,
  );
}

const optionNames = Object.keys({
  url: true,
  apiKey: true,
  project: true,
  environment: true,
  metadata: true,
  withoutPolicies: true,
  startupTimeoutMs: true,
  redact: true,
  onReport: true,
  onError: true,
  maxBufferBytes: true,
  shadowConcurrency: true,
} satisfies Record<keyof AndonOptions, true>);

export function checkOptions(options: AndonOptions): void {
  const unknown = Object.keys(options).find((name) => !optionNames.includes(name));
  if (unknown) throw new AndonError('invalid_options', `${unknown} is not one of ${optionNames.join(', ')}.`);
  checkChoice('withoutPolicies', options.withoutPolicies, ['allow', 'block']);
  for (const [name, least] of [
    ['startupTimeoutMs', 0],
    ['maxBufferBytes', 1],
    ['shadowConcurrency', 1],
  ] as const) {
    const value = options[name];
    if (value === undefined || (Number.isInteger(value) && value >= least && value < 2 ** 31)) continue;
    throw new AndonError(
      'invalid_options',
      `${name} must be a whole number from ${least} up, but is ${value}.`,
    );
  }
}

/** The inner value wins. Metadata is merged, and both `onReport` callbacks are called. */
export function mergeOptions(outer: CallOptions, inner: CallOptions): CallOptions {
  const merged: CallOptions & Record<string, unknown> = { ...outer };
  for (const [name, value] of Object.entries(inner)) if (value !== undefined) merged[name] = value;
  if (outer.metadata && inner.metadata) merged.metadata = { ...outer.metadata, ...inner.metadata };
  const listeners = [inner.onReport, outer.onReport];
  if (listeners.every(Boolean))
    merged.onReport = (report) => Promise.all(listeners.map(async (tell) => tell?.(report)));
  return merged;
}
