import { isUtf8 } from 'node:buffer';
import { type ByteSource, notUtf8, plainUtf8 } from './utf8.js';

export interface Line {
  /** Counted from 1, as an editor does. */
  number: number;
  /** Without its line end. */
  text: string;
  /** Why `text` cannot be trusted, worded to follow "line 3". */
  problem?: string;
}

function lineOf(number: number, pieces: Buffer[]): Line {
  const bytes = Buffer.concat(pieces);
  // Files that were joined with `cat` have a byte-order mark wherever one of them began.
  const text = bytes.toString().replace(/^\uFEFF+/, '');
  return isUtf8(bytes) ? { number, text } : { number, text, problem: notUtf8 };
}

async function* everyLine(source: ByteSource): AsyncGenerator<Line> {
  let number = 1;
  let pieces: Buffer[] = [];
  for await (const chunk of plainUtf8(source)) {
    let from = 0;
    for (let end = chunk.indexOf('\n'); end >= 0; end = chunk.indexOf('\n', from)) {
      yield lineOf(number++, [...pieces, chunk.subarray(from, end)]);
      pieces = [];
      from = end + 1;
    }
    pieces.push(chunk.subarray(from));
  }
  yield lineOf(number, pieces);
}

/** The lines that are not blank, as they arrive. */
export async function* readLines(source: ByteSource): AsyncGenerator<Line> {
  for await (const line of everyLine(source)) if (line.text.trim()) yield line;
}

/** The whole text, with LF line ends. Throws, naming the line, where it cannot be decoded. */
export async function readText(source: ByteSource): Promise<string> {
  const lines: string[] = [];
  for await (const { number, text, problem } of everyLine(source)) {
    if (problem) throw new Error(`line ${number} ${problem}`);
    lines.push(text);
  }
  return lines.join('\n');
}
