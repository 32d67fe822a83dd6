/** A file's stream, standard input, or bytes in a list. */
export type ByteSource = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/** Which code page other bytes are in cannot be known, so they are refused and never guessed at. */
export const notUtf8 = 'is not valid UTF-8; save the file as UTF-8 or UTF-16';

const sniffedLength = 4;
const [lineFeed, carriageReturn] = [0x0a, 0x0d];

type Convert = (chunk: Buffer) => Buffer;

function encodingOf(head: Buffer): { name: string; markLength: number } {
  const hex = head.toString('hex', 0, sniffedLength);
  if (/^(fffe0000|0000feff|..000000|000000..)/.test(hex))
    throw new Error('The file is in UTF-32. Save it as UTF-8 or UTF-16.');
  if (hex.startsWith('efbbbf')) return { name: 'utf-8', markLength: 3 };
  // Without a mark, the zero half of the first character gives UTF-16 away.
  if (/^(fffe|..00)/.test(hex)) return { name: 'utf-16le', markLength: 0 };
  if (/^(feff|00..)/.test(hex)) return { name: 'utf-16be', markLength: 0 };
  return { name: 'utf-8', markLength: 0 };
}

function transcoder(encoding: string): Convert {
  if (encoding === 'utf-8') return (chunk) => chunk;
  const decoder = new TextDecoder(encoding);
  return (chunk) => Buffer.from(decoder.decode(chunk, { stream: true }));
}

function lineEndConverter(): Convert {
  let afterReturn = false;
  return (whole) => {
    if (whole.length === 0) return whole;
    const chunk = afterReturn && whole[0] === lineFeed ? whole.subarray(1) : whole;
    afterReturn = whole.at(-1) === carriageReturn;
    if (!chunk.includes(carriageReturn)) return chunk;
    // Latin-1 maps each byte to one character and back.
    return Buffer.from(chunk.toString('latin1').replace(/\r\n?/g, '\n'), 'latin1');
  };
}

/** The same chunks, but for the first, which is long enough to tell the encoding by. */
async function* withLongHead(source: ByteSource): AsyncGenerator<Buffer> {
  let head: Buffer | undefined = Buffer.alloc(0);
  for await (const chunk of source) {
    const bytes: Buffer = head
      ? Buffer.concat([head, chunk])
      : Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
    head = head && bytes.length < sniffedLength ? bytes : undefined;
    if (!head) yield bytes;
  }
  if (head) yield head;
}

/** The source as UTF-8 with no byte-order mark and with LF line ends. Bytes that are not UTF-8 pass unchanged. */
export async function* plainUtf8(source: ByteSource): AsyncGenerator<Buffer> {
  const convertLineEnds = lineEndConverter();
  let transcode: Convert | undefined;
  for await (let chunk of withLongHead(source)) {
    if (!transcode) {
      const { name, markLength } = encodingOf(chunk);
      transcode = transcoder(name);
      chunk = chunk.subarray(markLength);
    }
    yield convertLineEnds(transcode(chunk));
  }
}
