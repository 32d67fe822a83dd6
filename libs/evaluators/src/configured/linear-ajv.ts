import { _, Ajv, type CodeKeywordDefinition, type KeywordCxt, type Options } from 'ajv';
import { Ajv2019 } from 'ajv/dist/2019.js';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { linearPattern } from './pattern.js';

const maxVisits = 1000;

const dialects = new Map([
  ['json-schema.org/draft/2020-12/schema', Ajv2020],
  ['json-schema.org/draft/2019-09/schema', Ajv2019],
  ['json-schema.org/draft-07/schema', Ajv],
]);

const regExp = Object.assign(
  (source: string) => {
    const pattern = linearPattern(source);
    // Ajv tells patterns apart by their text.
    return { test: (text: string) => pattern.test(text), toString: () => source };
  },
  { code: 'linearPattern' },
);

const options: Options = {
  strict: false,
  logger: false,
  validateFormats: false,
  ownProperties: true,
  // Without it, 19.99 is no multiple of 0.01.
  multipleOfPrecision: 6,
  // Copying a definition into each place that refers to it would let a small schema compile to a huge program.
  inlineRefs: false,
  code: { regExp },
};

const withSortedKeys = (_key: string, value: unknown): unknown =>
  typeof value === 'object' && value !== null && !Array.isArray(value)
    ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
    : value;

/** Ajv compares every pair of items. */
function replaceUniqueItems(ajv: Ajv): void {
  ajv.removeKeyword('uniqueItems').addKeyword({
    keyword: 'uniqueItems',
    type: 'array',
    schemaType: 'boolean',
    errors: false,
    error: { message: 'must NOT have duplicate items' },
    validate: (unique: boolean, items: unknown[]) =>
      !unique || new Set(items.map((item) => JSON.stringify(item, withSortedKeys))).size === items.length,
  });
}

/** Runs `first` each time before Ajv writes the code of a keyword. */
function beforeKeyword(ajv: Ajv, keyword: string, first: (context: KeywordCxt) => void): void {
  const definition = ajv.getKeyword(keyword) as CodeKeywordDefinition | false;
  if (!definition) return;
  ajv.removeKeyword(keyword).addKeyword({
    ...definition,
    code(context) {
      first(context);
      definition.code(context);
    },
  });
}

/** Ajv keeps the errors of every item that `contains` tries, and copies them all at each reference. */
function forgetTriedItems(ajv: Ajv): void {
  beforeKeyword(ajv, 'contains', (context) => {
    const tryItem = context.subschema.bind(context);
    context.subschema = (item, valid) => {
      const tried = tryItem(item, valid);
      context.reset();
      return tried;
    };
  });
}

/** Calls `visit` with a value's parent and key whenever a reference is followed for it. */
function watchReferences(ajv: Ajv, visit: (parent: unknown, key: unknown) => void): void {
  for (const keyword of ['$ref', '$dynamicRef', '$recursiveRef']) {
    beforeKeyword(ajv, keyword, ({ gen, it }) =>
      gen.code(_`${gen.scopeValue('func', { ref: visit })}(${it.parentData}, ${it.parentDataProperty})`),
    );
  }
}

interface Violation {
  /** Where in the schema, since a path in the value would quote the judged text. */
  schemaPath: string;
  message?: string;
}

/** Compiles a schema to a check whose time is linear in the value's size. Throws if the schema is not valid. */
export function compileLinearSchema({
  $schema = 'json-schema.org/draft/2020-12/schema',
  $async,
  ...schema
}: Record<string, unknown>): (value: unknown) => Violation | undefined {
  const Dialect = dialects.get(String($schema).replace(/^https?:\/\/|#$/g, ''));
  if (!Dialect) throw new Error('$schema must name draft 2020-12, 2019-09 or 07.');
  const ajv = new Dialect(options);
  replaceUniqueItems(ajv);
  forgetTriedItems(ajv);

  // References that branch and meet again would check one value exponentially often.
  let visits: Map<unknown, Map<unknown, number>> | undefined;
  watchReferences(ajv, (parent, key) => {
    if (!visits) return;
    const counts = visits.get(parent) ?? new Map<unknown, number>();
    const count = (counts.get(key) ?? 0) + 1;
    if (count > maxVisits) throw new Error(`The schema follows over ${maxVisits} references for one value.`);
    visits.set(parent, counts.set(key, count));
  });

  const validate = ajv.compile(schema);
  return (value) => {
    visits = new Map();
    try {
      return validate(value) ? undefined : validate.errors?.at(-1);
    } finally {
      visits = undefined;
    }
  };
}
