// Confluent's wire format: a zero byte, the schema's id in four bytes, then the Avro body.
import { type Avro, toAvroJson } from '@andon/schemas/avro';
import avsc from 'avsc';
import { generateReader, generateWriter, parseJson, type Read, type Write } from './generate.js';
import { ReadingTap, WritingTap } from './taps.js';

const headerBytes = 5;
const slabBytes = 256 * 1024;

export type Decode = (framed: Buffer) => unknown;

class JsonType extends avsc.types.LogicalType {
  readonly #inUnion: boolean;

  constructor(schema: avsc.Schema & { inUnion?: boolean }, options?: unknown) {
    super(schema, options);
    this.#inUnion = schema.inUnion === true;
  }

  override _fromValue(text: string): unknown {
    return parseJson(text);
  }

  /** In a union, null belongs to the null branch. */
  override _toValue(value: unknown): string | undefined {
    return value === null && this.#inUnion ? undefined : JSON.stringify(value);
  }

  override _resolve(writer: avsc.Type): unknown {
    return avsc.Type.isType(writer, 'string') ? this._fromValue : undefined;
  }
}

const ArrayType = avsc.types.ArrayType as unknown as new (
  schema: avsc.Schema,
  options: unknown,
) => avsc.Type & { _read(tap: ReadingTap): unknown };

/** avsc allocates an array by its count, before it has read any item. */
class BoundedArrayType extends ArrayType {
  override _read(tap: ReadingTap): unknown {
    tap.checkCount();
    return super._read(tap);
  }
}

const typeHook = (schema: avsc.Schema, options: unknown): avsc.Type | undefined =>
  typeof schema === 'object' && 'items' in schema ? new BoundedArrayType(schema, options) : undefined;

function compile(definition: Avro<unknown>): avsc.Type {
  const schema = JSON.parse(toAvroJson(definition), (_key, node) =>
    Array.isArray(node) ? node.map((item) => (item?.logicalType ? { ...item, inUnion: true } : item)) : node,
  );
  const registry: Record<string, avsc.Type> = {};
  const type = avsc.Type.forSchema(schema, {
    logicalTypes: { json: JsonType },
    wrapUnions: false,
    registry,
    typeHook,
  });
  // Decoded records become plain objects, with none of avsc's methods.
  for (const named of Object.values(registry)) {
    if ('recordConstructor' in named) (named.recordConstructor as () => void).prototype = Object.prototype;
  }
  return type;
}

function decoderOf(read: Read): Decode {
  return (framed) => {
    const tap = new ReadingTap(framed, headerBytes);
    const value = read(tap);
    if (tap.pos !== framed.length) throw new Error('its lengths do not add up');
    return value;
  };
}

/** Undefined for bytes that are not in the wire format. */
export const schemaIdOf = (framed: Buffer): number | undefined =>
  framed.length >= headerBytes && framed[0] === 0 ? framed.readUInt32BE(1) : undefined;

export const stampSchemaId = (framed: Buffer, id: number): void => void framed.writeUInt32BE(id, 1);

/** Makes a test of whether a value's first field is anything but this text. */
export function startsOtherwise(text: string): (record: { value: Buffer | null }) => boolean {
  const start = avsc.Type.forSchema('string').toBuffer(text);
  return ({ value }) => !value || start.some((byte, index) => value[headerBytes + index] !== byte);
}

/** Values are cut from a shared slab, which saves an allocation for each. */
let slab = Buffer.allocUnsafe(slabBytes);
let slabUsed = 0;

export class Codec {
  readonly #writeValue: Write;
  readonly decode: Decode;
  #compiled: avsc.Type | undefined;

  constructor(private readonly definition: Avro<unknown>) {
    this.#writeValue = generateWriter(definition.schema);
    this.decode = decoderOf(generateReader(definition.schema));
  }

  /** The schema id is left for `stampSchemaId`, so that encoding never waits for the registry. */
  encode(value: unknown): Buffer {
    const end = this.#write(value, slab, slabUsed);
    if (end >= 0) {
      const framed = slab.subarray(slabUsed, end);
      slabUsed = end;
      return framed;
    }
    // A negative result is the number of bytes that were missing.
    const size = slab.length - slabUsed - end;
    if (size > slabBytes / 4) {
      const framed = Buffer.allocUnsafe(size);
      this.#write(value, framed, 0);
      return framed;
    }
    slab = Buffer.allocUnsafe(slabBytes);
    slabUsed = 0;
    return this.encode(value);
  }

  /** Throws where the writer's schema cannot be read as this one. */
  decoderFor(writer: avsc.Schema): Decode {
    const resolver = this.#type.createResolver(avsc.Type.forSchema(writer)) as { _read: Read };
    return decoderOf((tap) => resolver._read(tap));
  }

  /** Needed only for another writer's schema, or to say what does not fit. */
  get #type(): avsc.Type {
    this.#compiled ??= compile(this.definition);
    return this.#compiled;
  }

  #write(value: unknown, target: Buffer, start: number): number {
    try {
      target[start] = 0;
      const tap = new WritingTap(target, start + headerBytes);
      this.#writeValue(tap, value);
      return tap.pos <= target.length ? tap.pos : target.length - tap.pos;
    } catch {
      // Only the field is named: its value may be a prompt.
      let field: string | undefined;
      this.#type.isValid(value, {
        errorHook: (path) => {
          field ??= path.join('.');
        },
      });
      throw new TypeError(`${field || 'The value'} does not fit the schema ${this.#type.name}`);
    }
  }
}

const codecs = new WeakMap<Avro<unknown>, Codec>();

export function codecOf(definition: Avro<unknown>): Codec {
  let codec = codecs.get(definition);
  if (!codec) {
    codec = new Codec(definition);
    codecs.set(definition, codec);
  }
  return codec;
}
