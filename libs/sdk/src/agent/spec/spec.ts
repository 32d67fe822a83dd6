import { maxTimeoutMs } from '@andon/schemas/policy';
import { z } from 'zod';
import { isObject } from '../json.js';
import type { TurnRequest } from '../turn/state.js';
import type { Control, InputContext, OperationContext, OutputContext } from './control.js';
import { attachmentKey, type Match, matchSchema } from './match.js';
import { idempotencies, type Operation } from './operation.js';

type Attached<Context, Extra = unknown> = readonly (
  | Control<Context>
  | ({ control: Control<Context> } & Extra)
)[];

export interface AgentSpec<Value = unknown> {
  /** Default: `agent`. */
  name?: string;
  instructions?: string | ((request: TurnRequest) => string);
  operations?: readonly Operation[];
  /** With it, the model's last answer must be JSON that passes. */
  result?: z.ZodType<Value>;
  controls?: {
    /** Model calls in one turn. Default: 10. */
    max_turns?: number;
    /** Milliseconds for one turn, less the time that it hibernates. Default: five minutes. */
    timeout?: number;
    inputs?: Attached<InputContext>;
    operations?: Attached<OperationContext, { when?: Match }>;
    outputs?: Attached<OutputContext<NoInfer<Value>>>;
  };
}

const isFunction = (value: unknown) => typeof value === 'function';

const zodSchema = z.custom<z.ZodType>(
  (value) => isObject(value) && '_zod' in value,
  'must be a zod 4 schema',
);

const control = z.custom<Control>(
  (value) =>
    isObject(value) && typeof value.name === 'string' && value.name !== '' && isFunction(value.check),
  'must be a control: an object with a `name` and a `check` function',
);

const operation = z.object({
  name: z.string().regex(/^[\w-]{1,64}$/, 'must be 1 to 64 letters, digits, _ or -, as providers require'),
  idempotency: z.enum(idempotencies, `must be declared as one of ${idempotencies.join(', ')}`),
  kind: z.string().min(1).optional(),
  source: z.string().min(1).optional(),
  description: z.string().optional(),
  metadata: z.record(z.string(), z.json()).optional(),
  parameters: zodSchema.optional(),
  run: z.custom(isFunction, 'must be a function'),
});

/** Checks an operation but keeps the object itself, whose `run` may need `this`. */
const wholeOperation = z.custom<Operation>().superRefine((value, context) => {
  for (const { path, message } of operation.safeParse(value).error?.issues ?? [])
    context.addIssue({ code: 'custom', path, message, continue: false });
});

const noRepeats =
  <Item>(keyOf: (item: Item) => string, problem: (item: Item) => string) =>
  (items: Item[], context: z.RefinementCtx) => {
    const keys = items.map(keyOf);
    for (const [index, item] of items.entries()) {
      if (keys.indexOf(keyOf(item)) < index)
        context.addIssue({ code: 'custom', path: [index], message: problem(item) });
    }
  };

export interface Attachment {
  control: Control;
  when?: Match;
}

function attachments(entry: z.ZodType<Attachment>) {
  const isBare = (value: unknown) => !isObject(value) || ('check' in value && !('when' in value));
  return z
    .array(z.preprocess((value) => (isBare(value) ? { control: value } : value), entry))
    .superRefine(
      noRepeats(
        (item: Attachment) => attachmentKey(item.control.name, item.when),
        (item) =>
          `the control "${item.control.name}" is attached twice${item.when ? ' with the same match' : ''}`,
      ),
    )
    .default([]);
}

/** Strict throughout, since a misspelt key would silently leave a control off. */
export const specSchema = z.strictObject({
  name: z.string().min(1).max(200).default('agent'),
  instructions: z
    .custom<NonNullable<AgentSpec['instructions']>>(
      (value) => typeof value === 'string' || isFunction(value),
      'must be text',
    )
    .default(''),
  operations: z
    .array(wholeOperation)
    .superRefine(
      noRepeats(
        ({ name }: Operation) => name,
        ({ name }) => `there are two operations named "${name}"`,
      ),
    )
    .default([]),
  result: zodSchema.optional(),
  controls: z
    .strictObject({
      max_turns: z.int().positive().default(10),
      timeout: z.int().positive().max(maxTimeoutMs).default(300_000),
      inputs: attachments(z.strictObject({ control })),
      operations: attachments(z.strictObject({ control, when: matchSchema.optional() })),
      outputs: attachments(z.strictObject({ control })),
    })
    .prefault({}),
});
