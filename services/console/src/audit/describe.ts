import { labelOf } from '../format/words.js';

/** `policy.rollout_changed` reads as "Policy rollout changed". */
export function describeEvent(event: string): string {
  const [subject = '', ...rest] = event.split('.');
  return [labelOf(subject), ...rest].join(' ').replaceAll('_', ' ');
}
