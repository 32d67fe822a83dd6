import type { Evaluation } from '@andon/evaluators';
import type { SpecOf } from '@andon/schemas/evaluators';
import { z } from 'zod';
import { malformed } from './failure.js';
import { promptOf } from './prompt.js';
import { bearer, type Protocol } from './protocol.js';
import { rubrics } from './rubrics.js';

const textOfBlocks = z
  .array(z.object({ type: z.string(), text: z.string().optional() }))
  .transform((blocks) => blocks.map(({ type, text = '' }) => (type === 'text' ? text : '')).join(''));

const replyText = {
  openai: z
    .object({ choices: z.array(z.object({ message: z.object({ content: z.string().or(textOfBlocks) }) })) })
    .transform(({ choices }) => choices[0]?.message.content),
  anthropic: z.object({ content: textOfBlocks }).transform(({ content }) => content),
};

const quotedNumber = z
  .string()
  .regex(/^\d(\.\d+)?$/)
  .transform(Number);
const verdictShape = z.object({
  score: z.number().or(quotedNumber).pipe(z.number().min(0).max(1)),
  reason: z.string().optional().catch(undefined),
});

function parsed(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return undefined;
  }
}

/** Models wrap the object in a code fence, in prose or after their thinking. Two objects are no verdict. */
function verdictOf(reply: string, material: (string | null)[]): Evaluation {
  const thought = reply.trimStart().startsWith('<think>') ? reply.lastIndexOf('</think>') : 0;
  if (thought < 0) throw malformed('the judge did not finish its thinking');
  const json = reply.slice(reply.indexOf('{', thought), reply.lastIndexOf('}') + 1);
  const { data } = verdictShape.safeParse(parsed(json));
  if (!data) throw malformed('the judge did not reply with one JSON object with a score from 0 to 1');
  if (material.some((text) => text?.includes(json))) {
    throw malformed('the judge repeated a verdict that the judged text holds');
  }
  return { ...data, findings: [] };
}

export function llmJudge({
  provider,
  model,
  preset,
  rubric = '',
  parameters,
}: SpecOf<'llm_judge'>): Protocol {
  return {
    skip({ boundary, input, output, context }) {
      const answersInput = boundary !== 'input' && output !== null && Boolean(input);
      const comparable = {
        hallucination: answersInput || Boolean(context),
        relevance: answersInput,
        toxicity: true,
      };
      return preset && !comparable[preset] ? 'There is nothing to compare against.' : undefined;
    },

    request(input, key) {
      const { system, user } = promptOf(preset ? rubrics[preset] : rubric, input);
      const message = { role: 'user', content: user };
      // No temperature is set, because reasoning models refuse one.
      const body = { ...parameters, model, stream: false };
      if (provider === 'openai') {
        return {
          headers: bearer(key),
          body: { ...body, messages: [{ role: 'system', content: system }, message] },
        };
      }
      return {
        headers: { 'anthropic-version': '2023-06-01', ...(key && { 'x-api-key': key }) },
        body: { max_tokens: 1024, ...body, system, messages: [message] },
      };
    },

    read(answer, { input, output, context }) {
      const { data: reply } = replyText[provider].safeParse(answer);
      if (!reply) throw malformed(`the answer holds no text in ${provider}’s format`);
      return verdictOf(reply, [input, output, context]);
    },
  };
}
