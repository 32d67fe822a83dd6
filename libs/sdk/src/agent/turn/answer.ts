import { z } from 'zod';
import { messageOf } from '../../errors.js';
import { parseLeniently } from '../../json.js';
import { AgentError, problemsOf } from '../errors.js';
import { asJson } from '../json.js';
import { type AssistantMessage, outcomeText } from '../models/model.js';
import type { Answer, ModelCall } from '../oversight/oversight.js';
import { holdTurn, needsReview, type Objections, runControls, throwIfBlocked } from './boundary.js';
import { evolve } from './evolve.js';
import type { Run } from './run.js';
import type { Turn } from './state.js';
import { validate } from './validate.js';

const anything = z.unknown().optional();
const tokens = z.number().optional().catch(undefined);
const replySchema = z.strictObject({
  text: z.string().nullish(),
  calls: z
    .array(
      z.object({ id: z.string().optional(), name: z.string(), arguments: anything, provider_data: anything }),
    )
    .nullish(),
  usage: z.object({ promptTokens: tokens, completionTokens: tokens }).optional(),
  provider_data: anything,
});

function answerOf(given: unknown, callNumber: number): Answer {
  const { data, error } = replySchema.safeParse(typeof given === 'string' ? { text: given } : given);
  if (error) throw new TypeError(`A model must return text or { text, calls }: ${problemsOf(error)}`);
  const calls = data.calls?.map((call, index) => ({
    ...call,
    id: call.id || `call_${callNumber}_${index}`,
    arguments: call.arguments ?? {},
  }));
  const { text, provider_data, usage } = data;
  const reply = {
    role: 'assistant',
    content: text ?? '',
    calls: calls?.length ? calls : undefined,
    provider_data,
  };
  return { reply: asJson(reply) as AssistantMessage, usage };
}

function instructionsOf({ plan }: Run, turn: Turn): string {
  try {
    return plan.instructionsFor(structuredClone(turn.request));
  } catch (cause) {
    throw new AgentError('invalid_spec', `The spec's instructions threw: ${messageOf(cause)}`, {}, { cause });
  }
}

function modelCallOf(run: Run, turn: Turn): ModelCall {
  const { plan, model, deadline } = run;
  const prompt = {
    instructions: instructionsOf(run, turn),
    messages: [...turn.request.history, ...turn.messages],
    operations: [...plan.operations.values()].map(({ offer }) => offer),
  };
  const results = prompt.messages.flatMap((message) =>
    message.role === 'operation' ? outcomeText(message) : [],
  );
  return {
    context: results.join('\n') || undefined,
    async invoke({ model: name, signal = deadline.signal } = {}) {
      const request = { ...structuredClone(prompt), model: name || model.modelName, signal };
      return answerOf(await model(request), turn.model_calls + 1);
    },
  };
}

const codeFence = /^```(?:json)?\s(.*)```$/is;

/** What the spec's `result` schema makes of a final answer. */
export async function resultValueOf(
  run: Run,
  text: string,
  failure: 'invalid_result' | 'invalid_edit',
): Promise<unknown> {
  if (!run.plan.result) return undefined;
  const json = parseLeniently(codeFence.exec(text.trim())?.[1] ?? text);
  const checked = await validate(run.plan.result.schema, json, run.deadline);
  if ('value' in checked) return checked.value;
  const whose = failure === 'invalid_edit' ? 'The edited output' : "The model's answer";
  throw new AgentError(failure, `${whose} does not fit the result schema: ${checked.problem}`, {
    boundary: 'output',
  });
}

export const modelFailure = (cause: unknown): AgentError =>
  new AgentError('model_failed', `The model call failed: ${messageOf(cause)}`, {}, { cause });

/** Policies come before controls here, since a retry or a fallback replaces the answer. */
export async function askModel(run: Run, before: Turn): Promise<Turn> {
  const call = modelCallOf(run, before);
  const { spanId, action, ...attempt } = await run.deadline.within(() => run.oversight.callModel(call));
  run.deadline.throwIfOver();
  throwIfBlocked(action, 'output');
  if ('error' in attempt) {
    if (!action) throw modelFailure(attempt.error);
    const turn = evolve(before, { type: 'ModelAnswered', reply: { role: 'assistant', content: '' } });
    const proposal = { boundary: 'output', output: '', failure: messageOf(attempt.error) } as const;
    return holdTurn(run, turn, [{ proposal, spanId, raised: [], action }]);
  }

  const { reply } = attempt.answer;
  const text = reply.content;
  const turn = evolve(before, { type: 'ModelAnswered', reply });
  const { maxTurns, outputs } = run.plan;
  // Operations whose results no model call is left to read do not run.
  if (reply.calls && turn.model_calls >= maxTurns)
    throw new AgentError(
      'max_turns_exceeded',
      `The model gave no final answer within max_turns (${maxTurns}).`,
    );

  const raised = reply.calls
    ? []
    : await runControls(run, turn, outputs, {
        boundary: 'output',
        text,
        value: await resultValueOf(run, text, 'invalid_result'),
      });
  const objections: Objections = { proposal: { boundary: 'output', output: text }, spanId, raised, action };
  return needsReview(objections)
    ? holdTurn(run, turn, [objections])
    : evolve(turn, { type: 'OutputPassed', text });
}
