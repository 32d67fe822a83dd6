import { offsetOf } from '@andon/text-files/yaml';
import { isScalar, LineCounter, parseAllDocuments, type YAMLError } from 'yaml';

export type Path = readonly PropertyKey[];

export interface Place {
  file: string;
  line: number;
}

export interface Problem extends Place {
  message: string;
}

/** One YAML or JSON document, which knows where each of its values was written. */
export interface Located {
  value: unknown;
  /** Of the nearest thing on the path that the file has. */
  placeOf(path: Path): Place;
  /** A value as it was typed, where it has no quotes around it. */
  bareTextOf(path: Path): string | undefined;
}

/** What copying from a page leaves behind, and a parser would misread or explain badly. */
const pastedFaults: [RegExp, string][] = [
  [/^ *\u00a0/, 'The line is indented with a no-break space. Use plain spaces.'],
  [/^ *(-|(- )?\w+:)\u00a0/, 'A no-break space stands before the value. Use a plain space.'],
  [/^```/, 'This is a Markdown fence. Remove it.'],
];

const quotingFaults = ['UNEXPECTED_TOKEN', 'BLOCK_AS_IMPLICIT_KEY', 'BAD_DQ_ESCAPE', 'BAD_SCALAR_START'];

function explain({ code, message }: YAMLError, line: string): string {
  if (/^\s*\/[/*]/.test(line)) return 'This kind of comment is not allowed. In YAML, start it with #.';
  const cause = message.replace(/\.?$/, '.');
  if (/[“”]\s*:/.test(line)) return `${cause} Keys need straight quotes.`;
  const hint = quotingFaults.includes(code) && /^[\s-]*\w+: /.test(line);
  return hint ? `${cause} Put the whole value in single quotes.` : cause;
}

/** JSON is read as the YAML that it also is, which gives it line numbers. Empty documents are left out. */
export function parseLocated(file: string, text: string): Located[] | Problem {
  const lines = text.split('\n');
  for (const [pattern, message] of pastedFaults) {
    const index = lines.findIndex((line) => pattern.test(line));
    if (index >= 0) return { file, line: index + 1, message };
  }

  const lineCounter = new LineCounter();
  const placeAt = (offset: number): Place => ({ file, line: lineCounter.linePos(offset).line });
  const found: Located[] = [];
  for (const document of parseAllDocuments(text, {
    lineCounter,
    merge: true,
    prettyErrors: false,
    logLevel: 'silent',
  })) {
    // Later errors mostly follow from the first. An unknown tag, which is only a warning, would lose text.
    const [error] = [...document.errors, ...document.warnings];
    if (error) {
      const place = placeAt(error.pos[0]);
      return { ...place, message: explain(error, lines[place.line - 1] ?? '') };
    }
    const placeOf = (path: Path) => placeAt(offsetOf(document, path));
    function bareTextOf(path: Path): string | undefined {
      const node = document.getIn(path, true);
      return isScalar(node) && node.type === 'PLAIN' ? node.source : undefined;
    }
    try {
      // Through JSON, which refuses an alias that holds itself.
      const value: unknown = JSON.parse(JSON.stringify(document.toJS()));
      if (value !== null) found.push({ value, placeOf, bareTextOf });
    } catch (failure) {
      return {
        ...placeOf([]),
        message: `An alias cannot be followed: ${(failure as Error).message.split('\n')[0]}`,
      };
    }
  }
  return found;
}
