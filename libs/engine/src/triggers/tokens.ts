import { TriggerError } from './problem.js';

export interface Token {
  kind: 'word' | 'number' | 'string' | 'symbol' | 'end';
  /** For a string, its value. */
  text: string;
  position: number;
}

const whitespace = /[\s\u200b]*/y;
const word = /[\p{L}_$][\p{L}\p{M}\p{N}_$-]*/uy;
/** After a dot, a key may start with a digit: `operation.arguments.items.0`. */
const key = /[\p{L}\p{M}\p{N}_$-]+/uy;
const number = /-?(?:\d+(?:\.\d+)?|\.\d+)(?:e[+-]?\d+)?/iy;
const symbol = /<=|>=|==|!=|[=<>()[\],.]/y;
const foreignSymbol = /===|!==|&&|\|\||<>|=>|=<|=~|!(?!=)|[&|≤≥≠]/y;

const symbolSuggestions: Record<string, string> = {
  '===': '=',
  '!==': '!=',
  '&&': 'and',
  '&': 'and',
  '||': 'or',
  '|': 'or',
  '!': 'not',
  '<>': '!=',
  '≠': '!=',
  '=>': '>=',
  '≥': '>=',
  '=<': '<=',
  '≤': '<=',
  '=~': 'matches',
};

/** Editors curl quotes, often only one of a pair. A straight quote still lets a string hold curly ones. */
const quotes = [
  { opening: '"', closing: ['"', '”“'] },
  { opening: "'", closing: ["'", '’‘'] },
  { opening: '“”„', closing: ['”“', '"'] },
  { opening: '‘’‚', closing: ['’‘', "'"] },
];

const escapes: Record<string, string> = { n: '\n', r: '\r', t: '\t', '\\': '\\', '"': '"', "'": "'" };

function readUntil(source: string, start: number, closing: string): { text: string; end: number } | null {
  let text = '';
  for (let index = start; index < source.length; index++) {
    const character = source.charAt(index);
    if (closing.includes(character)) return { text, end: index + 1 };
    if (character === '\\') {
      const escaped = source.charAt(++index);
      // Other escapes keep their backslash, so that "\d+" is the pattern that it looks like.
      text += escapes[escaped] ?? (closing.includes(escaped) ? escaped : `\\${escaped}`);
    } else {
      text += character;
    }
  }
  return null;
}

function matchAt(pattern: RegExp, source: string, position: number): string {
  pattern.lastIndex = position;
  return pattern.exec(source)?.[0] ?? '';
}

function readToken(
  source: string,
  position: number,
  afterDot: boolean,
): Omit<Token, 'position'> & { end: number } {
  const quote = quotes.find(({ opening }) => opening.includes(source.charAt(position)));
  if (quote) {
    for (const closing of quote.closing) {
      const string = readUntil(source, position + 1, closing);
      if (string) return { kind: 'string', ...string };
    }
    throw new TriggerError('This text has no closing quote.', position);
  }

  const foreign = matchAt(foreignSymbol, source, position);
  if (foreign) throw new TriggerError(`${foreign} is not an operator.`, position, symbolSuggestions[foreign]);

  const followsPath = /[\p{L}\p{M}\p{N}_$\]-]/u.test(source.charAt(position - 1));
  const patterns = [
    ['word', afterDot ? key : word],
    ...(followsPath && source[position] === '.' ? [] : ([['number', number]] as const)),
    ['symbol', symbol],
  ] as const;
  for (const [kind, pattern] of patterns) {
    const text = matchAt(pattern, source, position);
    if (text) return { kind, text, end: position + text.length };
  }
  const [character] = source.slice(position, position + 2);
  const hint = character === '/' ? ' A pattern goes in quotes.' : '';
  throw new TriggerError(`Unexpected character ${JSON.stringify(character)}.${hint}`, position);
}

export function tokenize(source: string): Token[] {
  const tokens: Token[] = [];
  let position = matchAt(whitespace, source, 0).length;
  while (position < source.length) {
    const previous = tokens.at(-1);
    const { kind, text, end } = readToken(
      source,
      position,
      previous?.kind === 'symbol' && previous.text === '.',
    );
    tokens.push({ kind, text, position });
    position = end + matchAt(whitespace, source, end).length;
  }
  return tokens;
}
