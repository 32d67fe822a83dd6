const words: Record<string, string> = {
  'dry-run': 'Dry run',
  retry_threshold_exceeded: 'Retry cap reached',
  cascade_depth_exhausted: 'Cascade cap reached',
  control: 'Agent control',
  pending_approval: 'Awaiting review',
  killswitch: 'Kill-switch',
  api_key: 'API key',
};

/** An API word as people read it. One that this version does not know still reads well. */
export function labelOf(word: string): string {
  if (Object.hasOwn(words, word)) return words[word] ?? word;
  return word.charAt(0).toUpperCase() + word.slice(1).replaceAll('_', ' ');
}

export const optionsOf = <Word extends string>(list: readonly Word[]) =>
  list.map((id) => ({ id, label: labelOf(id) }));
