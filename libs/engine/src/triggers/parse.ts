import { resolveField } from './fields.js';
import { nearest, TriggerError } from './problem.js';
import { type Condition, comparators, type Literal, type Operand } from './syntax.js';
import { type Token, tokenize } from './tokens.js';

const maxLength = 4000;
const maxNesting = 32;
const maxPathKeys = 16;

const wordOperators = ['in', 'contains', 'matches'];
const keywords = ['and', 'or', 'not', ...wordOperators];
const constants = new Map([
  ['true', true],
  ['false', false],
  ['null', null],
]);
const synonyms = new Map([
  ['is', '='],
  ['equals', '='],
  ['includes', 'contains'],
  ['has', 'contains'],
  ['like', 'matches'],
]);

/** Recursive descent. From loosest to tightest: `or`, `and`, `not`, a comparison. */
class Parser {
  private index = 0;

  constructor(
    private readonly tokens: Token[],
    private readonly end: Token,
    private readonly evaluatorNames: readonly string[],
  ) {}

  trigger(): Condition {
    const condition = this.junction('or', 0);
    if (this.next.kind !== 'end') throw this.unexpected('and, or, or the end of the trigger', ['and', 'or']);
    return condition;
  }

  private get next(): Token {
    return this.tokens[this.index] ?? this.end;
  }

  private sees(text: string): boolean {
    const { kind, text: found } = this.next;
    return (kind === 'word' || kind === 'symbol') && found.toLowerCase() === text;
  }

  private take(text: string): boolean {
    const seen = this.sees(text);
    if (seen) this.index++;
    return seen;
  }

  private unexpected(expected: string, words: string[] = []): TriggerError {
    const { kind, text, position } = this.next;
    const found =
      kind === 'end' ? 'the trigger ends' : `found ${kind === 'string' ? JSON.stringify(text) : text}`;
    const synonym = words.includes('contains') ? synonyms.get(text.toLowerCase()) : undefined;
    const suggestion = kind === 'word' ? (synonym ?? nearest(text, words)) : undefined;
    return new TriggerError(`Expected ${expected}, but ${found}.`, position, suggestion);
  }

  private junction(kind: 'and' | 'or', nesting: number): Condition {
    const part = () => (kind === 'or' ? this.junction('and', nesting) : this.negation(nesting));
    const first = part();
    const conditions = [first];
    while (this.take(kind)) conditions.push(part());
    return conditions.length === 1 ? first : { kind, conditions };
  }

  private negation(nesting: number): Condition {
    if (nesting > maxNesting) {
      throw new TriggerError(`A trigger nests at most ${maxNesting} levels deep.`, this.next.position);
    }
    if (this.take('not')) return { kind: 'not', condition: this.negation(nesting + 1) };
    if (!this.take('(')) return this.comparison();
    const condition = this.junction('or', nesting + 1);
    if (!this.take(')')) throw this.unexpected('a closing parenthesis', ['and', 'or']);
    return condition;
  }

  private comparison(): Condition {
    const left = this.operand();
    const comparator = this.take('==') ? '=' : comparators.find((symbol) => this.take(symbol));
    if (comparator) return { kind: 'compare', comparator, left, right: this.value(left) };
    if (this.take('not')) return { kind: 'not', condition: this.wordComparison(left) };
    if (this.next.kind === 'end' || ['and', 'or', ')'].some((text) => this.sees(text))) {
      return { kind: 'flag', left };
    }
    return this.wordComparison(left);
  }

  private wordComparison(left: Operand): Condition {
    if (this.take('contains')) return { kind: 'contains', left, right: this.value(left) };
    if (this.take('matches')) return { kind: 'matches', left, right: this.value(left) };
    if (!this.take('in')) throw this.unexpected('an operator', [...wordOperators, 'and', 'or']);
    if (this.take('[')) return { kind: 'in', left, items: this.list(']') };
    if (this.take('(')) return { kind: 'in', left, items: this.list(')') };
    if (this.next.kind !== 'word') throw this.unexpected('a list in brackets or a field');
    return { kind: 'contains', left: this.operand(), right: left };
  }

  private list(closing: string): Literal[] {
    const items: Literal[] = [];
    do {
      if (items.length > 0 && this.sees(closing)) break;
      const item = this.literal();
      if (!item) throw this.next.kind === 'word' ? this.unquoted(this.next) : this.unexpected('a value');
      items.push(item);
    } while (this.take(','));
    if (!this.take(closing)) throw this.unexpected(`a comma or ${closing}`);
    return items;
  }

  private unquoted({ text, position }: Token): TriggerError {
    return new TriggerError('Text goes in quotes.', position, JSON.stringify(text));
  }

  /** Opposite a field, a lone unknown word is far more likely to be text that lacks its quotes than a field. */
  private value(left: Operand): Operand {
    const { next: token, index } = this;
    try {
      return this.operand();
    } catch (error) {
      const comparesText = left.kind === 'field' && left.field.type !== 'number';
      throw comparesText && token.kind === 'word' && this.index === index + 1 ? this.unquoted(token) : error;
    }
  }

  private literal(): Literal | undefined {
    const { kind, text, position } = this.next;
    const constant = kind === 'word' ? constants.get(text.toLowerCase()) : undefined;
    const value = kind === 'string' ? text : kind === 'number' ? Number(text) : constant;
    if (value === undefined) return undefined;
    if (kind === 'number' && !Number.isFinite(value))
      throw new TriggerError(`${text} is too large.`, position);
    this.index++;
    return { kind: 'literal', value, position };
  }

  private operand(): Operand {
    const literal = this.literal();
    if (literal) return literal;
    const { kind, text, position } = this.next;
    if (kind !== 'word' || keywords.includes(text.toLowerCase())) throw this.unexpected('a field or a value');
    this.index++;
    if (this.opensCondition() && nearest(text, ['not'])) {
      throw new TriggerError(`Unknown word ${text}.`, position, 'not');
    }
    const keys = [text];
    while (this.sees('.') || this.sees('[')) keys.push(this.key());
    if (keys.length > maxPathKeys)
      throw new TriggerError(`A field has at most ${maxPathKeys} keys.`, position);
    return { kind: 'field', field: resolveField(keys, position, this.evaluatorNames), position };
  }

  private opensCondition(): boolean {
    return this.sees('(') || (this.next.kind === 'word' && !keywords.some((keyword) => this.sees(keyword)));
  }

  private key(): string {
    const bracketed = this.sees('[');
    this.index++;
    const { kind, text } = this.next;
    if (bracketed ? kind !== 'string' && kind !== 'number' : kind !== 'word') {
      throw this.unexpected(bracketed ? 'a key in quotes or an index' : 'a name after the dot');
    }
    this.index++;
    if (bracketed && !this.take(']')) throw this.unexpected('a closing bracket');
    return text;
  }
}

/** Throws a `TriggerError`. */
export function parseTrigger(source: string, evaluatorNames: readonly string[] = []): Condition {
  if (source.length > maxLength) {
    throw new TriggerError(`A trigger has at most ${maxLength} characters.`, maxLength);
  }
  const end: Token = { kind: 'end', text: '', position: source.length };
  return new Parser(tokenize(source), end, evaluatorNames).trigger();
}
