import avro from 'avsc';

export const compatibilityLevels = [
  'NONE',
  'BACKWARD',
  'BACKWARD_TRANSITIVE',
  'FORWARD',
  'FORWARD_TRANSITIVE',
  'FULL',
  'FULL_TRANSITIVE',
] as const;
export type CompatibilityLevel = (typeof compatibilityLevels)[number];

const compile = (schema: string) => avro.Type.forSchema(JSON.parse(schema));

function failureOf(attempt: () => unknown): string | undefined {
  try {
    attempt();
    return undefined;
  } catch (error) {
    return error instanceof Error ? error.message : String(error);
  }
}

/** Why the text is not an Avro schema, or nothing when it is one. */
export const schemaProblem = (schema: string) => failureOf(() => compile(schema));

/** Why `schema` may not follow `history` (oldest first). Empty when it may. */
export function incompatibilities(
  schema: string,
  history: { version: number; schema: string }[],
  level: CompatibilityLevel,
): string[] {
  const candidate = compile(schema);
  const problems: string[] = [];
  for (const { version, schema: earlierSchema } of level.endsWith('TRANSITIVE')
    ? history
    : history.slice(-1)) {
    const earlier = compile(earlierSchema);
    const backward = /^(BACKWARD|FULL)/.test(level) && failureOf(() => candidate.createResolver(earlier));
    const forward = /^(FORWARD|FULL)/.test(level) && failureOf(() => earlier.createResolver(candidate));
    if (backward) problems.push(`The new schema cannot read data of version ${version}: ${backward}`);
    if (forward) problems.push(`Version ${version} cannot read data of the new schema: ${forward}`);
  }
  return problems;
}
