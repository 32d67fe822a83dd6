import { randomBytes } from 'node:crypto';

type Fields = Record<string, unknown>;

export function anyValue(value: unknown): Fields {
  if (typeof value === 'string') return { stringValue: value };
  if (typeof value === 'boolean') return { boolValue: value };
  if (typeof value === 'bigint') return { intValue: String(value) };
  if (typeof value === 'number')
    return Number.isSafeInteger(value) ? { intValue: value } : { doubleValue: value };
  if (Array.isArray(value)) return { arrayValue: { values: value.map(anyValue) } };
  return value ? { kvlistValue: { values: keyValues(value as Fields) } } : {};
}

export const keyValues = (attributes: Fields) =>
  Object.entries(attributes).map(([key, value]) => ({ key, value: anyValue(value) }));

export const hexId = (bytes: number): string => randomBytes(bytes).toString('hex');

export const otlpEvent = (name: string, attributes: Fields) => ({ name, attributes: keyValues(attributes) });

export const otlpSpan = (attributes: Fields = {}, fields: Fields = {}) => ({
  traceId: hexId(16),
  spanId: hexId(8),
  name: 'call',
  startTimeUnixNano: '1760000000000000000',
  endTimeUnixNano: '1760000001000000000',
  attributes: keyValues(attributes),
  ...fields,
});

export const otlpRequest = (spans: unknown[], resource: Fields = {}) => ({
  resourceSpans: [{ resource: { attributes: keyValues(resource) }, scopeSpans: [{ spans }] }],
});

function varint(value: bigint): number[] {
  const rest = BigInt.asUintN(64, value);
  return rest < 128n ? [Number(rest)] : [Number(rest & 127n) | 128, ...varint(rest >> 7n)];
}

const delimited = (bytes: Buffer) => Buffer.concat([Buffer.from(varint(BigInt(bytes.length))), bytes]);

/** Field numbers from OTLP's .proto files, by the JSON name of the field that holds the message. */
const anyValueFields = {
  stringValue: 1,
  boolValue: 2,
  intValue: 3,
  doubleValue: 4,
  arrayValue: 5,
  kvlistValue: 6,
};
const messages: Record<string, Record<string, number>> = {
  request: { resourceSpans: 1 },
  resourceSpans: { resource: 1, scopeSpans: 2 },
  resource: { attributes: 1 },
  scopeSpans: { spans: 2 },
  spans: {
    traceId: 1,
    spanId: 2,
    parentSpanId: 4,
    name: 5,
    kind: 6,
    startTimeUnixNano: 7,
    endTimeUnixNano: 8,
    attributes: 9,
    events: 11,
    status: 15,
  },
  events: { name: 2, attributes: 3 },
  status: { message: 2, code: 3 },
  attributes: { key: 1, value: 2 },
  value: anyValueFields,
  arrayValue: { values: 1 },
  kvlistValue: { values: 1 },
};

function wireValue(name: string, value: unknown): [wireType: number, bytes: Buffer] {
  const eight = Buffer.alloc(8);
  if (name.endsWith('UnixNano')) eight.writeBigUInt64LE(BigInt(value as string));
  else if (name === 'doubleValue') eight.writeDoubleLE(value as number);
  else if (Buffer.isBuffer(value)) return [2, delimited(value)];
  else if (typeof value === 'object') return [2, delimited(toProtobuf(value as Fields, name))];
  else if (typeof value !== 'string' || name === 'intValue')
    return [0, Buffer.from(varint(BigInt(value as number)))];
  else return [2, delimited(Buffer.from(value, name.endsWith('Id') ? 'hex' : 'utf8'))];
  return [1, eight];
}

/** Encodes a request that is in OTLP's JSON form. It shares no code with the gateway's decoder. */
export function toProtobuf(message: Fields, type = 'request'): Buffer {
  const fields = Object.entries(message).flatMap(([name, given]) => {
    const holds = name !== 'values' ? name : type === 'arrayValue' ? 'value' : 'attributes';
    return [given].flat().flatMap((value) => {
      const [wireType, bytes] = wireValue(holds, value);
      return [Buffer.from(varint(BigInt(((messages[type]?.[name] ?? 99) << 3) | wireType))), bytes];
    });
  });
  return Buffer.concat(fields);
}
