import stored from './thesaurus.generated.json' with { type: 'json' };

export interface Entry {
  isCommon: boolean;
  synonyms: readonly string[];
  opposites: readonly string[];
}

const UNLISTED: Entry = { isCommon: false, synonyms: [], opposites: [] };
let entries: Map<string, Entry> | undefined;

function load() {
  const loaded = new Map<string, Entry>();
  const entryFor = (stem: string) => {
    const entry = loaded.get(stem) ?? { ...UNLISTED };
    loaded.set(stem, entry);
    return entry;
  };
  for (const stem of stored.common.split(' ')) entryFor(stem).isCommon = true;
  // Each line is a stem followed by its relatives.
  for (const relation of ['synonyms', 'opposites'] as const)
    for (const line of stored[relation].split('\n')) {
      const stems = line.split(' ');
      entryFor(stems[0] ?? '')[relation] = stems.slice(1);
    }
  return loaded;
}

export function entryOf(stem: string): Readonly<Entry> {
  entries ??= load();
  return entries.get(stem) ?? UNLISTED;
}
