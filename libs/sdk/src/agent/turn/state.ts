import { z } from 'zod';
import { isObject, type JsonObject } from '../json.js';
import type { AssistantMessage, Message, Outcome } from '../models/model.js';
import type { OperationTraits } from '../spec/operation.js';

export interface TurnRequest {
  input: string;
  /** Earlier messages of the conversation, such as the last turn's `messages`. */
  history: Message[];
  /** For controls, operations and instructions. It goes into snapshots, and to no model or server. */
  context: JsonObject;
  /** Recorded on the trace, and read by policies as `metadata.*`. */
  metadata: JsonObject;
}

export type ProposedOperation = OperationTraits & { arguments: unknown };

/** What a reviewer is asked about. */
export type Proposal =
  | { boundary: 'input' }
  | { boundary: 'operation'; call_index: number; operation: ProposedOperation }
  /** `failure` is set where a policy escalated a failed model call, which has no output to approve. */
  | { boundary: 'output'; output: string; failure?: string };

export type Hold = Proposal & {
  interrupt_id: string;
  span_id: string;
  /** The names of the policy and the controls that interrupted. */
  raised_by: string[];
  reason: string;
};

export type Stage =
  | { at: 'input' | 'model' | 'done' }
  /** The reply is not among the messages until it has passed the output boundary. */
  | { at: 'output'; reply: AssistantMessage }
  /** `outcomes` has a place for each of the reply's calls. */
  | { at: 'operations'; reply: AssistantMessage; outcomes: (Outcome | null)[] };

/** All that is known about a turn, as plain JSON. */
export interface Turn {
  id: string;
  trace: { id: string; session_id?: string; project?: string; environment?: string };
  request: TurnRequest;
  /** This turn's finished messages. */
  messages: Message[];
  model_calls: number;
  stage: Stage;
  holds: Hold[];
  /** The policies' counts of retries and fallbacks when the turn was last held. */
  depth?: JsonObject;
}

export const jsonObject = z.custom<JsonObject>(isObject, 'must be an object');

const anything = z.unknown().optional();

export const outcomeSchema = z.object({ result: anything, error: z.string().optional() });

const assistantMessage = z.object({
  role: z.literal('assistant'),
  content: z.string(),
  calls: z
    .array(z.object({ id: z.string(), name: z.string(), arguments: z.unknown(), provider_data: anything }))
    .optional(),
  provider_data: anything,
});

export const messageSchema = z.discriminatedUnion('role', [
  z.object({ role: z.literal('user'), content: z.string() }),
  assistantMessage,
  outcomeSchema.extend({ role: z.literal('operation'), call_id: z.string(), name: z.string() }),
]);

const hold = z.object({
  interrupt_id: z.string(),
  span_id: z.string(),
  raised_by: z.array(z.string()),
  reason: z.string(),
});

const optionalText = z.string().optional();

/** A turn as a snapshot holds it: stopped at a boundary, with something to decide. */
export const heldTurnSchema: z.ZodType<Turn> = z.object({
  id: z.string(),
  trace: z.object({
    id: z.string(),
    session_id: optionalText,
    project: optionalText,
    environment: optionalText,
  }),
  request: z.object({
    input: z.string(),
    history: z.array(messageSchema),
    context: jsonObject,
    metadata: jsonObject,
  }),
  messages: z.array(messageSchema),
  model_calls: z.int().min(0),
  stage: z.discriminatedUnion('at', [
    z.object({ at: z.literal('input') }),
    z.object({ at: z.literal('output'), reply: assistantMessage }),
    z.object({
      at: z.literal('operations'),
      reply: assistantMessage,
      outcomes: z.array(outcomeSchema.nullable()),
    }),
  ]),
  holds: z
    .array(
      z.discriminatedUnion('boundary', [
        hold.extend({ boundary: z.literal('input') }),
        hold.extend({ boundary: z.literal('output'), output: z.string(), failure: optionalText }),
        hold.extend({
          boundary: z.literal('operation'),
          call_index: z.int().min(0),
          operation: z.custom<ProposedOperation>(isObject),
        }),
      ]),
    )
    .min(1),
  depth: jsonObject.optional(),
});
