// avsc sends every union, map and array through shared code that V8 cannot specialise. This writes a function for
// each instead. Its input is our own definitions alone: a schema from the registry goes through avsc.
import type { AvroSchema } from '@andon/schemas/avro';
import { isSafeLong, type ReadingTap, type WritingTap } from './taps.js';

export type Read = (tap: ReadingTap) => unknown;
/** Throws on a value that does not fit, without saying where. */
export type Write = (tap: WritingTap, value: unknown) => void;

interface Field {
  name: string;
  type: AvroSchema;
  default?: unknown;
}

type Compound = Exclude<AvroSchema, string | AvroSchema[]>;

/** How each is read and written, and which values it takes. */
const primitives: Record<string, { read: string; write: string; fits: string }> = {
  null: { read: 'null', write: '', fits: 'v === null' },
  boolean: { read: 't.readBoolean()', write: 't.writeBoolean(v)', fits: 'typeof v === "boolean"' },
  int: { read: 't.readLong()', write: 't.writeLong(v)', fits: 'v === (v | 0)' },
  long: { read: 't.readSafeLong()', write: 't.writeLong(v)', fits: 'isSafeLong(v)' },
  double: { read: 't.readDouble()', write: 't.writeDouble(v)', fits: 'typeof v === "number"' },
  string: { read: 't.readString()', write: 't.writeString(v)', fits: 'typeof v === "string"' },
  bytes: { read: 't.readBytes()', write: 't.writeBytes(v)', fits: 'Buffer.isBuffer(v)' },
  json: {
    read: 'parseJson(t.readString())',
    write: 't.writeString(JSON.stringify(v))',
    fits: 'v !== undefined',
  },
};

const primitiveOf = (schema: AvroSchema) =>
  primitives[typeof schema === 'string' ? schema : String((schema as Compound).logicalType)];

/** Collects the functions of one schema. In their source `t` is the tap and `v` the value. */
class Program {
  readonly #functions: string[] = [];

  /** Gives its name. */
  define(body: string): string {
    const name = `f${this.#functions.length}`;
    this.#functions.push(`function ${name}(t, v) { ${body} }`);
    return name;
  }

  compile<Main>(main: string, helpers: Record<string, unknown>): Main {
    const source = `${this.#functions.join('\n')}\nreturn (t, v) => { ${main} };`;
    return new Function(...Object.keys(helpers), source)(...Object.values(helpers));
  }
}

function reading(schema: AvroSchema, program: Program): string {
  const primitive = primitiveOf(schema);
  if (primitive) return primitive.read;
  const read = (inner: unknown) => reading(inner as AvroSchema, program);
  const call = (body: string) => `${program.define(body)}(t)`;
  if (Array.isArray(schema)) {
    const cases = schema.map((branch, index) => `case ${index}: return ${read(branch)};`).join(' ');
    return call(`switch (t.readLong()) { ${cases} default: throw noBranch(); }`);
  }
  const { type, items, values, fields } = schema as Compound;
  const blocks = (empty: string, add: string) =>
    call(`v = ${empty}; for (let n; (n = t.readCount()); ) while (n--) ${add}; return v;`);
  if (type === 'array') return blocks('[]', `v.push(${read(items)})`);
  if (type === 'map') return blocks('{}', `v[t.readString()] = ${read(values)}`);
  const entries = (fields as Field[]).map((field) => `${JSON.stringify(field.name)}: ${read(field.type)}`);
  return call(`return { ${entries.join(', ')} };`);
}

function writing(schema: AvroSchema, program: Program): string {
  const primitive = primitiveOf(schema);
  if (primitive) return `if (!(${primitive.fits})) throw misfit; ${primitive.write};`;
  const write = (inner: unknown) => writing(inner as AvroSchema, program);
  if (Array.isArray(schema)) {
    // A union holds at most one branch that is no primitive, and that comes last.
    const branches = schema.map(
      (branch, index) =>
        `if (${primitiveOf(branch)?.fits ?? true}) { t.writeLong(${index}); ${write(branch)} }`,
    );
    return `${branches.join(' else ')} else throw misfit;`;
  }
  const { type, items, values, fields } = schema as Compound;
  const fits =
    type === 'array' ? 'Array.isArray(v)' : 'typeof v === "object" && v !== null && !Array.isArray(v)';
  const define = (body: string) => program.define(`if (!(${fits})) throw misfit; const whole = v; ${body}`);
  const block = (list: string, each: string) =>
    define(`const list = ${list}; if (list.length > 0) t.writeLong(list.length);
            for (const item of list) { ${each} } t.writeLong(0);`);
  if (type === 'array') return `${block('whole', `v = item; ${write(items)}`)}(t, v);`;
  if (type === 'map') {
    const entry = `t.writeString(item); v = whole[item]; ${write(values)}`;
    return `t.writeShared(v, ${block('Object.keys(whole)', entry)});`;
  }
  const steps = (fields as Field[]).map((field) => {
    const isJson = primitiveOf(field.type) === primitives.json;
    const fallback = isJson ? field.default : JSON.stringify(field.default);
    const orDefault = 'default' in field ? `if (v === undefined) v = ${fallback};` : '';
    return `v = whole[${JSON.stringify(field.name)}]; ${orDefault} ${write(field.type)}`;
  });
  return `${define(steps.join('\n'))}(t, v);`;
}

export function parseJson(text: string): unknown {
  if (text === '{}') return {};
  try {
    return JSON.parse(text);
  } catch {
    // The parser's own message quotes the text, which may be a prompt.
    throw new Error('a JSON field does not hold JSON');
  }
}

export function generateReader(schema: AvroSchema): Read {
  const program = new Program();
  const noBranch = () => new Error('a union has no such branch');
  return program.compile(`return ${reading(schema, program)};`, { parseJson, noBranch });
}

export function generateWriter(schema: AvroSchema): Write {
  const program = new Program();
  const helpers = { isSafeLong, misfit: new TypeError('The value does not fit its schema.') };
  return program.compile(writing(schema, program), helpers);
}
