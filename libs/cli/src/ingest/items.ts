import { isUtf8 } from 'node:buffer';
import { createHash } from 'node:crypto';
import { type ByteSource, notUtf8, plainUtf8 } from '@andon/text-files';
import { isObject, maxNesting, nestsDeeperThan, parseJson } from '@andon/trace-formats';
import { type ListKey, type Piece, Splitter } from './splitter.js';

/** A native trace, or an OTLP resource with some or all of its spans. */
export interface Item {
  line: number;
  list: ListKey;
  value: object;
  bytes: number;
  /** 1 for a trace; else spans or log records. */
  count: number;
}

export interface Problem {
  line: number;
  problem: string;
}

export const batchBytes = 2 * 1024 * 1024;
export const batchCount = 1000;

/** Every field of a trace is optional, so without this any other JSON would go in as empty traces. */
const tellingFields = ['id', 'spans', 'name', 'input', 'output', 'error'];

const otlpPaths = {
  resourceSpans: ['scopeSpans', 'spans'],
  resourceLogs: ['scopeLogs', 'logRecords'],
} as const;

const listIn = (value: unknown, key: string): unknown[] =>
  isObject(value) && Array.isArray(value[key]) ? value[key] : [];

/** A resource that is too large for one request becomes several. */
function* resourceItems(item: Item, [scopesKey, recordsKey]: readonly [string, string]): Generator<Item> {
  const records = listIn(item.value, scopesKey).flatMap((scope) => listIn(scope, recordsKey));
  if (item.bytes <= batchBytes && records.length <= batchCount)
    return yield { ...item, count: records.length };
  let held: unknown[] = [];
  let bytes = 0;
  for (const [index, record] of records.entries()) {
    held.push(record);
    bytes += JSON.stringify(record).length;
    if (bytes < batchBytes && held.length < batchCount && index < records.length - 1) continue;
    yield {
      ...item,
      value: { ...item.value, [scopesKey]: [{ [recordsKey]: held }] },
      bytes,
      count: held.length,
    };
    [held, bytes] = [[], 0];
  }
}

/** A problem is on the line of the fault where that can be told, and else on the item's first. */
function parse(bytes: Buffer, line: number): { value: object } | Problem {
  if (!isUtf8(bytes)) {
    const lines = bytes.toString('latin1').split('\n');
    return { line: line + lines.findIndex((text) => !isUtf8(Buffer.from(text, 'latin1'))), problem: notUtf8 };
  }
  try {
    const value = parseJson(bytes) as object;
    // OTLP spends four levels of JSON on each of an attribute's. The gateway applies the exact limit.
    const isTooDeep = nestsDeeperThan(value, 5 * maxNesting);
    return isTooDeep ? { line, problem: `nests more than ${maxNesting} levels deep` } : { value };
  } catch (error) {
    if (!(error instanceof SyntaxError))
      return { line, problem: 'holds too many values to be read as one item' };
    const [cause, position = '0'] = error.message.split(/ in JSON at position (\d+)/);
    const linesBefore = bytes.toString().slice(0, Number(position)).split('\n').length - 1;
    return { line: line + linesBefore, problem: `is not valid JSON: ${cause}` };
  }
}

function itemsOf(piece: Piece, position: number): Iterable<Item | Problem> {
  if ('problem' in piece) return [piece];
  const { line, list, bytes } = piece;
  const parsed = parse(bytes, line);
  if ('problem' in parsed) return [parsed];
  const { value } = parsed;
  const item = { line, list, value, bytes: bytes.length, count: 1 };
  if (list !== 'traces') return resourceItems(item, otlpPaths[list]);
  if (!tellingFields.some((field) => field in value))
    return [{ line, problem: `is no trace: it has none of ${tellingFields.join(', ')} or resourceSpans` }];
  if ('id' in value && value.id !== null && value.id !== '') return [item];
  // From the content, so that sending the file again adds nothing.
  const id = createHash('sha256')
    .update(JSON.stringify([position, value]))
    .digest('hex')
    .slice(0, 32);
  return [{ ...item, value: { ...value, id } }];
}

export async function* readItems(source: ByteSource): AsyncGenerator<Item | Problem> {
  const splitter = new Splitter();
  let position = 0;
  for await (const chunk of plainUtf8(source)) {
    for (const piece of splitter.push(chunk)) yield* itemsOf(piece, position++);
  }
  for (const piece of splitter.end()) yield* itemsOf(piece, position++);
}
