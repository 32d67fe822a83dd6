/** Above the largest record that Kafka takes. */
const maxLineBytes = 64 * 1024 * 1024;

/** Calls `onLine` for each line that is not empty. */
export async function eachLine(chunks: AsyncIterable<Buffer>, onLine: (line: string) => void): Promise<void> {
  let unfinished: Buffer[] = [];
  let unfinishedBytes = 0;
  function flush(last: Buffer): void {
    for (const line of Buffer.concat([...unfinished, last])
      .toString()
      .split('\n'))
      if (line) onLine(line);
    unfinished = [];
    unfinishedBytes = 0;
  }
  for await (const chunk of chunks) {
    const end = chunk.lastIndexOf('\n') + 1;
    if (end > 0) flush(chunk.subarray(0, end));
    unfinished.push(chunk.subarray(end));
    unfinishedBytes += chunk.length - end;
    if (unfinishedBytes > maxLineBytes) throw new Error('a line is longer than any entry');
  }
  flush(Buffer.alloc(0));
}

export function parsed(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}
