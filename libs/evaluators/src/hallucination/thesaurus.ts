import stored from './thesaurus.generated.json' with { type: 'json' };

let tables:
  | { common: Set<string>; synonyms: Map<string, string[]>; opposites: Map<string, string[]> }
  | undefined;

/** Each line is a stem followed by its relatives. */
function parse(lines: string) {
  return new Map(
    lines.split('\n').map((line) => {
      const [key = '', ...relatives] = line.split(' ');
      return [key, relatives];
    }),
  );
}

function load() {
  tables ??= {
    common: new Set(stored.common.split(' ')),
    synonyms: parse(stored.synonyms),
    opposites: parse(stored.opposites),
  };
  return tables;
}

export const isCommonWord = (stem: string) => load().common.has(stem);
export const synonymsOf = (stem: string): readonly string[] => load().synonyms.get(stem) ?? [];
export const oppositesOf = (stem: string): readonly string[] => load().opposites.get(stem) ?? [];
