import { z } from 'zod';

const logRecord = z.object({
  level: z.string(),
  msg: z.string().default(''),
  err: z.object({ message: z.string() }).optional().catch(undefined),
});

function parseRecord(line: string) {
  try {
    return logRecord.parse(JSON.parse(line));
  } catch {
    return undefined;
  }
}

/** What a line of a service's output says went wrong, if anything. A crash or a bad setting is not JSON. */
export function complaintIn(line: string): string | undefined {
  const record = parseRecord(line);
  if (!record) return /^\S/.test(line) && !line.startsWith('Node.js v') ? line : undefined;
  if (!['warn', 'error', 'fatal'].includes(record.level)) return undefined;
  return (record.err ? `${record.msg}: ${record.err.message}` : record.msg).split('\n', 1)[0];
}
