const listKeys = ['traces', 'resourceSpans', 'resourceLogs'] as const;
export type ListKey = (typeof listKeys)[number];

/** One trace or OTLP resource, not yet parsed, or a reason why there is none. */
export type Piece = { line: number } & ({ list: ListKey; bytes: Buffer } | { problem: string });

interface OpenList {
  key: ListKey;
  line: number;
  /** It is a field of an object, as in `{"traces": […]}`. */
  wrapped: boolean;
}

interface OpenValue {
  line: number;
  indent: number;
  depth: number;
  /** `junk` is anything but an object. `wrapper` is what follows the list in `{"traces": […]}`. */
  kind: 'object' | 'junk' | 'wrapper';
  /** Its first line is a lone brace. */
  pretty: boolean;
  chunks: Buffer[];
  length: number;
}

const code = (character: string) => character.charCodeAt(0);
const [newline, quote, backslash, comma, colon] = [code('\n'), code('"'), code('\\'), code(','), code(':')];
const [openBrace, closeBrace, openBracket, closeBracket] = [code('{'), code('}'), code('['), code(']')];
const byteOrderMark = Buffer.from('\uFEFF');

const maxValueBytes = 256 * 1024 * 1024;
const keyRoom = 64;
const listOpening = new RegExp(String.raw`"(${listKeys.join('|')})"\s*:\s*$`);
const cutShort = 'is not valid JSON: it ends too early';

/**
 * Cuts JSON Lines, a JSON list or an object around one into its items, holding one at a time. Unlike a parser, it
 * finds its way again after a broken item: the next begins with a brace that is indented no further.
 */
export class Splitter {
  #line = 1;
  #indent = 0;
  #atLineStart = true;
  #inString = false;
  #escaped = false;
  /** The last byte outside a string that was not a space. */
  #previous = 0;
  #value: OpenValue | undefined;
  #lists: OpenList[] = [];
  #pieces: Piece[] = [];
  #chunk: Buffer = Buffer.alloc(0);
  /** Where the open value begins in the chunk. */
  #from = 0;

  /** `chunk` is UTF-8 with LF line ends. */
  push(chunk: Buffer): Piece[] {
    this.#chunk = chunk;
    this.#from = 0;
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at] as number;
      if (byte === newline) this.#endLine();
      else if (this.#inString) this.#readString(byte);
      else if (byte <= 0x20) this.#indent += Number(this.#atLineStart);
      else this.#readToken(byte, at);
    }
    this.#keep(chunk.length);
    return this.#pieces.splice(0);
  }

  end(): Piece[] {
    const line = this.#value?.line ?? this.#lists[0]?.line;
    if (this.#value?.kind === 'junk') this.#close(0);
    else if (line !== undefined) this.#pieces.push({ line, problem: cutShort });
    return this.#pieces.splice(0);
  }

  #readString(byte: number): void {
    if (byte === quote && !this.#escaped) this.#inString = false;
    this.#escaped = byte === backslash && !this.#escaped;
  }

  #endLine(): void {
    const value = this.#value;
    if (value?.line === this.#line) value.pretty = value.depth === 1 && this.#previous === openBrace;
    if (value?.kind === 'junk') this.#abandon('is not a JSON object');
    else if (this.#inString && !value?.pretty) this.#abandon(cutShort);
    this.#inString = this.#escaped = false;
    this.#line++;
    this.#indent = 0;
    this.#atLineStart = true;
  }

  #readToken(byte: number, at: number): void {
    if (this.#atLineStart && this.#startsAfresh(byte)) this.#abandon(cutShort);
    // Files that were joined with `cat` have a mark wherever one of them began.
    if (!this.#value && byteOrderMark.includes(byte)) return;
    if (this.#value) this.#readInside(this.#value, byte, at);
    else this.#readBetween(byte, at);
    this.#inString = byte === quote;
    this.#atLineStart = false;
    this.#previous = byte;
  }

  #startsAfresh(byte: number): boolean {
    const value = this.#value;
    if (!value || this.#indent > value.indent) return false;
    if (!value.pretty) return byte !== quote && byte !== closeBrace && byte !== closeBracket;
    const expectsValue = [comma, colon, openBracket].includes(this.#previous);
    // JSON may be printed with line breaks and no indentation.
    return byte === openBrace && !(expectsValue && value.indent === 0);
  }

  #readBetween(byte: number, at: number): void {
    if (byte === comma) return;
    if (byte === openBracket && this.#lists.length === 0) {
      this.#lists.push({ key: 'traces', line: this.#line, wrapped: false });
    } else if (byte === closeBracket && this.#lists.length > 0) {
      if (this.#lists.pop()?.wrapped) this.#open('wrapper', 1, at);
    } else if (byte === openBrace) {
      this.#open('object', 1, at);
    } else {
      this.#open('junk', Number(byte === openBracket), at);
    }
  }

  #readInside(value: OpenValue, byte: number, at: number): void {
    if (value.kind === 'junk' && this.#lists.length === 0) return;
    if (value.depth === 0 && (byte === comma || byte === closeBracket)) {
      this.#close(at);
      this.#readBetween(byte, at);
    } else if (byte === openBrace || byte === openBracket) {
      const key =
        byte === openBracket && value.depth === 1 && value.kind !== 'junk' && this.#keyBefore(value, at);
      if (key) this.#openList(key, value);
      else value.depth++;
    } else if ((byte === closeBrace || byte === closeBracket) && value.depth > 0) {
      if (--value.depth === 0 && value.kind !== 'junk') this.#close(at + 1);
    }
  }

  #keyBefore({ chunks }: OpenValue, at: number): ListKey | undefined {
    const recent = [...chunks.slice(-keyRoom), this.#chunk.subarray(this.#from, at)];
    const text = recent.map((bytes) => bytes.subarray(-keyRoom).toString('latin1')).join('');
    return listOpening.exec(text)?.[1] as ListKey | undefined;
  }

  #openList(key: ListKey, wrapper: OpenValue): void {
    const unclosed = this.#lists.at(-1);
    if (unclosed?.wrapped) {
      this.#pieces.push({ line: unclosed.line, problem: cutShort });
      this.#lists.pop();
    }
    this.#lists.push({ key, line: wrapper.line, wrapped: true });
    this.#value = undefined;
  }

  #open(kind: OpenValue['kind'], depth: number, at: number): void {
    this.#value = {
      kind,
      depth,
      line: this.#line,
      indent: this.#indent,
      pretty: false,
      chunks: [],
      length: 0,
    };
    this.#from = at;
  }

  #keep(end: number): void {
    const value = this.#value;
    if (!value || value.kind === 'junk') return;
    value.length += end - this.#from;
    if (value.length <= maxValueBytes) value.chunks.push(this.#chunk.subarray(this.#from, end));
  }

  #close(end: number): void {
    this.#keep(end);
    const { kind, line, length, chunks } = this.#value as OpenValue;
    this.#value = undefined;
    if (kind === 'wrapper') return;
    if (kind === 'junk') this.#pieces.push({ line, problem: 'is not a JSON object' });
    else if (length > maxValueBytes) this.#pieces.push({ line, problem: 'is larger than 256 MiB' });
    else this.#pieces.push({ line, list: this.#lists.at(-1)?.key ?? 'traces', bytes: Buffer.concat(chunks) });
  }

  /** Gives up the open value, and the lists that began on its line. */
  #abandon(problem: string): void {
    const line = this.#value?.line ?? this.#line;
    this.#pieces.push({ line, problem });
    this.#lists = this.#lists.filter((list) => list.line !== line);
    this.#value = undefined;
  }
}
