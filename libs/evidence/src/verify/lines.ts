/** Above the largest record that Kafka takes. */
export const maxLineBytes = 64 * 1024 * 1024;

/** Trimmed, so that an editor's byte-order mark or blank line is not blamed on an entry. The digest finds those. */
const linesIn = (pieces: Buffer[]): string[] =>
  Buffer.concat(pieces)
    .toString()
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean);

/** The lines that are not empty, some at a time. */
export async function* linesOf(chunks: AsyncIterable<Buffer>): AsyncGenerator<string[]> {
  let unfinished: Buffer[] = [];
  let unfinishedBytes = 0;
  for await (const chunk of chunks) {
    const end = chunk.lastIndexOf('\n') + 1;
    if (end > 0) {
      yield linesIn([...unfinished, chunk.subarray(0, end)]);
      unfinished = [];
      unfinishedBytes = 0;
    }
    unfinished.push(chunk.subarray(end));
    unfinishedBytes += chunk.length - end;
    if (unfinishedBytes > maxLineBytes) throw new Error('a line is longer than any entry');
  }
  yield linesIn(unfinished);
}

export function parsed(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}
