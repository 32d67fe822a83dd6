import { readFile } from 'node:fs/promises';
import { readText } from '@andon/text-files';
import { offsetOf } from '@andon/text-files/yaml';
import { type Document, isMap, LineCounter, parseDocument, visit } from 'yaml';
import { z } from 'zod';
import { messageOf } from '../../errors.js';
import { AgentError } from '../errors.js';
import type { Control } from './control.js';
import type { Operation } from './operation.js';
import { type AgentSpec, specSchema } from './spec.js';

/** What the names in a file stand for. */
export interface Registries {
  controls?: Record<string, Control<never>>;
  operations?: Record<string, Operation>;
  results?: Record<string, z.ZodType>;
}

const reference = (what: string, registry: Record<string, unknown> = {}) =>
  z.string(`must be the name of a registered ${what}`).transform((name, context) => {
    if (Object.hasOwn(registry, name)) return registry[name];
    const known = Object.keys(registry).join(', ') || 'none';
    context.addIssue({ code: 'custom', message: `unknown ${what} "${name}" (registered: ${known})` });
    return z.NEVER;
  });

/** Resolves the references. The rest is left for the spec's own schema to judge. */
function fileSchema(registries: Registries) {
  const list = (item: z.ZodType) =>
    z
      .array(item)
      .nullish()
      .transform((items) => items ?? undefined)
      .optional();
  const attachments = (more = {}) =>
    list(z.strictObject({ control: reference('control', registries.controls), ...more }));
  const unchecked = z.unknown().optional();
  return z.looseObject({
    operations: list(reference('operation', registries.operations)),
    result: reference('result', registries.results).optional(),
    controls: z
      .looseObject({
        inputs: attachments(),
        operations: attachments({ when: unchecked }),
        outputs: attachments(),
      })
      .optional(),
  });
}

function offsetOfLooseAlias(document: Document): number {
  const offsets: number[] = [];
  visit(document, {
    Alias(_, alias) {
      if (!alias.resolve(document)) offsets.push(alias.range?.[0] ?? 0);
    },
  });
  return offsets[0] ?? 0;
}

interface Problem {
  offset: number;
  message: string;
}

function problemsIn(document: Document, { issues }: z.ZodError): Problem[] {
  return issues.flatMap((issue) => {
    const place = issue.path.length > 0 ? `${issue.path.map(String).join('.')}: ` : '';
    if (issue.code !== 'unrecognized_keys')
      return { offset: offsetOf(document, issue.path), message: place + issue.message };
    return issue.keys.map((key) => ({
      offset: offsetOf(document, [...issue.path, key]),
      message: `${place}unknown key "${key}"`,
    }));
  });
}

function specOf(document: Document.Parsed, registries: Registries): AgentSpec | Problem[] {
  const unreadable = [...document.errors, ...document.warnings].slice(0, 1);
  if (unreadable.length > 0) return unreadable.map(({ pos, message }) => ({ offset: pos[0], message }));
  if (!isMap(document.contents)) return [{ offset: 0, message: 'expected keys such as "controls"' }];
  let data: unknown;
  try {
    data = document.toJS();
  } catch (thrown) {
    return [{ offset: offsetOfLooseAlias(document), message: messageOf(thrown) }];
  }
  const resolved = fileSchema(registries).safeParse(data);
  const error = resolved.error ?? specSchema.safeParse(resolved.data).error;
  return error ? problemsIn(document, error) : (resolved.data as AgentSpec);
}

/** Reads a spec from YAML or JSON. It has only the keys that the text has, so it can be spread into another. */
export function importSpec(text: string, registries: Registries = {}): AgentSpec {
  if (typeof text !== 'string')
    throw new AgentError('invalid_spec', 'importSpec takes YAML or JSON as text. For a file, use loadSpec.');
  const lineCounter = new LineCounter();
  const spec = specOf(
    parseDocument(text.replace(/^\uFEFF/, ''), { lineCounter, prettyErrors: false }),
    registries,
  );
  if (!Array.isArray(spec)) return spec;
  const problems = spec
    .map(({ offset, message }) => ({ line: Math.max(1, lineCounter.linePos(offset).line), message }))
    .sort((a, b) => a.line - b.line);
  const listing = problems.map(({ line, message }) => `line ${line}: ${message}`).join('\n');
  throw new AgentError('invalid_spec', listing, { line: problems[0]?.line });
}

/** `importSpec` for a file in UTF-8 or UTF-16. */
export async function loadSpec(path: string | URL, registries?: Registries): Promise<AgentSpec> {
  const bytes = await readFile(path);
  try {
    return importSpec(await readText([bytes]), registries);
  } catch (cause) {
    const details = cause instanceof AgentError ? cause.details : {};
    throw new AgentError(
      'invalid_spec',
      messageOf(cause).replace(/^/gm, () => `${path}: `),
      details,
      { cause },
    );
  }
}
