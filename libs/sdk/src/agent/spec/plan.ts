import { z } from 'zod';
import { AgentError, problemsOf } from '../errors.js';
import { asJson, hashOf, type JsonObject } from '../json.js';
import type { OperationOffer } from '../models/model.js';
import type { TurnRequest } from '../turn/state.js';
import type { Control } from './control.js';
import { attachmentKey, matches, misspelling } from './match.js';
import { type Operation, type OperationTraits, traitsOf } from './operation.js';
import { type AgentSpec, type Attachment, specSchema } from './spec.js';

export interface PlannedOperation {
  operation: Operation;
  traits: OperationTraits;
  parameters: z.ZodType;
  offer: OperationOffer;
  /** In the order of the spec. One that matches in several ways is here once. */
  controls: Control[];
}

export interface Plan {
  name: string;
  /** Covers all that the spec declares, and no function's code. */
  fingerprint: string;
  instructionsFor(request: TurnRequest): string;
  operations: Map<string, PlannedOperation>;
  result?: { schema: z.ZodType; jsonSchema: JsonObject };
  maxTurns: number;
  timeoutMs: number;
  inputs: Control[];
  outputs: Control[];
}

const anyObject = z.looseObject({});

function jsonSchemaOf(schema: z.ZodType): JsonObject {
  const { $schema, ...rest } = z.toJSONSchema(schema, {
    io: 'input',
    unrepresentable: 'any',
    // A computed default, such as a new id, would make each process's schema another.
    override: ({ jsonSchema }) => delete jsonSchema.default,
  });
  return asJson(rest) as JsonObject;
}

const controlsOf = (attached: Attachment[]): Control[] => [
  ...new Set(attached.map(({ control }) => control)),
];

function planned(operation: Operation, attached: Attachment[]): PlannedOperation {
  const traits = traitsOf(operation);
  const { name, description = '', parameters = anyObject } = operation;
  return {
    operation,
    traits,
    parameters,
    offer: { name, description, parameters: jsonSchemaOf(parameters) },
    controls: controlsOf(attached.filter(({ when = {} }) => matches(when, traits))),
  };
}

/** Server policies are not consulted: the kill-switch can lift them. */
function preflight(operations: PlannedOperation[], attached: Attachment[]): void {
  const allTraits = operations.map(({ traits }) => traits);
  for (const { control, when = {} } of attached) {
    const problem = misspelling(when, allTraits);
    if (problem)
      throw new AgentError('invalid_spec', `In the match of "${control.name}", ${problem}`, {
        control: control.name,
      });
  }
  const unguarded = operations
    .filter(({ traits, controls }) => traits.idempotency === 'unsafe_once' && controls.length === 0)
    .map(({ traits }) => traits.name);
  if (unguarded.length === 0) return;
  throw new AgentError(
    'unguarded_operation',
    `An unsafe_once operation needs an operation control that matches it, and none matches: ${unguarded.join(', ')}.`,
    { operation: unguarded[0] },
  );
}

export function compilePlan(spec: AgentSpec): Plan {
  const parsed = specSchema.safeParse(spec);
  if (!parsed.success)
    throw new AgentError('invalid_spec', `The spec is invalid: ${problemsOf(parsed.error)}.`);
  const { name, instructions, controls, result: schema } = parsed.data;
  const operations = parsed.data.operations.map((operation) => planned(operation, controls.operations));
  preflight(operations, controls.operations);

  const result = schema && { schema, jsonSchema: jsonSchemaOf(schema) };
  const format =
    result &&
    `Give your final answer as JSON alone, following this JSON Schema: ${JSON.stringify(result.jsonSchema)}`;
  return {
    name,
    fingerprint: hashOf({
      name,
      instructions: typeof instructions === 'string' ? instructions : null,
      operations: operations.map(({ traits, offer }) => [traits, offer]),
      result: result?.jsonSchema,
      limits: [controls.max_turns, controls.timeout],
      controls: [controls.inputs, controls.operations, controls.outputs].map((attached) =>
        attached.map(({ control, when }) => attachmentKey(control.name, when)),
      ),
    }),
    instructionsFor: (request) =>
      [typeof instructions === 'string' ? instructions : instructions(request), format]
        .filter(Boolean)
        .join('\n\n'),
    operations: new Map(operations.map((operation) => [operation.traits.name, operation])),
    result,
    maxTurns: controls.max_turns,
    timeoutMs: controls.timeout,
    inputs: controlsOf(controls.inputs),
    outputs: controlsOf(controls.outputs),
  };
}
