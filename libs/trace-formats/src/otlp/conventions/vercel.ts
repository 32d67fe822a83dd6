/** The `ai.*` attributes of Vercel's AI SDK up to version 6. Version 7 follows the GenAI conventions. */
import { readText } from '../../text/read-text.js';
import { type Convention, joined, messagesIn, messagesText } from './convention.js';

function typeOf(operation: string): string {
  if (/\.do(?:Generate|Stream)$/.test(operation)) return 'llm';
  if (operation === 'ai.toolCall') return 'tool';
  if (operation.endsWith('.doEmbed')) return 'embedding';
  // The rest wrap the calls, and repeat their text and their tokens.
  return operation.endsWith('.doRerank') ? 'retrieval' : 'chain';
}

export const vercel: Convention = (attributes) => {
  const operation = attributes.peek('ai.operationId');
  return {
    type: typeof operation === 'string' ? typeOf(operation) : undefined,
    toolName: attributes.label('ai.toolCall.name'),
    toolArguments: attributes.take('ai.toolCall.args', 'ai.toolCall.input'),
    model: attributes.label('ai.response.model') ?? attributes.label('ai.model.id'),
    input: messagesIn(attributes.take('ai.prompt.messages', 'ai.prompt')),
    output: joined([
      readText(
        attributes.take('ai.response.text', 'ai.response.object', 'ai.result.text', 'ai.result.object'),
      ),
      messagesText(attributes.take('ai.response.toolCalls', 'ai.result.toolCalls')),
      readText(attributes.take('ai.toolCall.result', 'ai.toolCall.output', 'ai.documents')),
    ]),
    promptTokens: attributes.amount('ai.usage.inputTokens', 'ai.usage.promptTokens'),
    completionTokens: attributes.amount('ai.usage.outputTokens', 'ai.usage.completionTokens'),
    session: attributes.label('ai.telemetry.metadata.sessionId', 'ai.telemetry.metadata.session_id'),
    metadata: attributes.under('ai.telemetry.metadata.'),
  };
};
