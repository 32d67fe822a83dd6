/** Arize's OpenInference. */
import { isObject } from '../../json.js';
import { readText } from '../../text/read-text.js';
import { type Convention, joined, messagesText, parsed } from './convention.js';

function documentText(item: unknown): string | null {
  const document = isObject(item) ? item.document : undefined;
  return readText(isObject(document) ? (document.content ?? document) : undefined);
}

export const openInference: Convention = (attributes) => {
  const kind = attributes.label('openinference.span.kind')?.toLowerCase();
  const input = attributes.take('input.value');
  const output = attributes.take('output.value');
  const own = parsed(attributes.take('metadata'));
  return {
    type: kind === 'retriever' ? 'retrieval' : kind,
    toolName: attributes.label('tool.name'),
    toolArguments: input,
    model: attributes.label('llm.model_name', 'embedding.model_name'),
    input: messagesText(attributes.indexed('llm.input_messages.')) ?? readText(input),
    output:
      messagesText(attributes.indexed('llm.output_messages.')) ??
      joined(attributes.indexed('retrieval.documents.')?.map(documentText) ?? []) ??
      readText(output),
    promptTokens: attributes.amount('llm.token_count.prompt'),
    completionTokens: attributes.amount('llm.token_count.completion'),
    cost: attributes.amount('llm.cost.total'),
    session: attributes.label('session.id'),
    metadata: isObject(own) ? Object.entries(own) : own === undefined ? [] : [['metadata', own]],
  };
};
