/** A small typed builder, so that one definition gives both the Avro schema and its TypeScript type. */

export type AvroSchema = string | AvroSchema[] | { type: AvroSchema; [attribute: string]: unknown };

export interface Avro<Value> {
  readonly schema: AvroSchema;
  /** Set where a field of this type has a default, which lets it be added to a released record. */
  readonly fallback?: { value: unknown };
  /** Never set: it only carries the type. */
  readonly value?: Value;
}

export type Infer<Type> = Type extends Avro<infer Value> ? Value : never;
export type Scalar = string | number | boolean | null;
export type JsonObject = Record<string, unknown>;

export const string: Avro<string> = { schema: 'string' };
export const boolean: Avro<boolean> = { schema: 'boolean' };
export const int: Avro<number> = { schema: 'int' };
export const long: Avro<number> = { schema: 'long' };
export const double: Avro<number> = { schema: 'double' };
export const bytes: Avro<Uint8Array> = { schema: 'bytes' };
export const scalar: Avro<Scalar> = { schema: ['null', 'boolean', 'double', 'string'] };

/** A string, not an Avro enum: adding a symbol to an enum would break older readers. */
export const oneOf = <const Values extends readonly string[]>(_values: Values): Avro<Values[number]> => ({
  schema: 'string',
});

/** JSON text on the wire and a parsed value in TypeScript. Other clients see a plain string. */
export const json = <Value>(): Avro<Value> => ({ schema: { type: 'string', logicalType: 'json' } });

export const withDefault = <Value>(type: Avro<Value>, wireValue: unknown): Avro<Value> => ({
  schema: type.schema,
  fallback: { value: wireValue },
});

export const nullable = <Value>(type: Avro<Value>): Avro<Value | null> => ({
  schema: ['null', type.schema],
  fallback: { value: null },
});

export const array = <Value>(items: Avro<Value>): Avro<Value[]> => ({
  schema: { type: 'array', items: items.schema },
  fallback: { value: [] },
});

export const map = <Value>(values: Avro<Value>): Avro<Record<string, Value>> => ({
  schema: { type: 'map', values: values.schema },
  fallback: { value: {} },
});

export function record<Fields extends Record<string, Avro<unknown>>>(
  name: string,
  fields: Fields,
): Avro<{ [Field in keyof Fields]: Infer<Fields[Field]> }> {
  return {
    schema: {
      type: 'record',
      name,
      namespace: 'andon',
      fields: Object.entries(fields).map(([field, type]) => ({
        name: field,
        type: type.schema,
        ...(type.fallback && { default: type.fallback.value }),
      })),
    },
  };
}

/** The schema as it is registered. Avro defines a named record once and refers to it by name after that. */
export function toAvroJson(type: Avro<unknown>): string {
  const defined = new Set<string>();
  return JSON.stringify(type.schema, (_key, node) => {
    if (node?.type !== 'record') return node;
    if (defined.has(node.name)) return `andon.${node.name}`;
    defined.add(node.name);
    return node;
  });
}
