/** Arize's OpenInference. */
import { isObject, type JsonObject } from '../../json.js';
import { readText, readTurns } from '../../text/read-text.js';
import { type Convention, joined, messagesIn, messagesText, parsed } from './convention.js';

function documentOf(item: unknown) {
  const { content, ...about } =
    isObject(item) && isObject(item.document) ? item.document : ({} as JsonObject);
  return { text: readText(content ?? about), about };
}

export const openInference: Convention = (attributes) => {
  const kind = attributes.label('openinference.span.kind')?.toLowerCase();
  const input = attributes.take('input.value');
  const output = attributes.take('output.value');
  const own = parsed(attributes.take('metadata'));
  const metadata: [string, unknown][] = isObject(own)
    ? Object.entries(own)
    : own === undefined
      ? []
      : [['metadata', own]];
  const documents = attributes.indexed('retrieval.documents.')?.map(documentOf) ?? [];
  if (documents.length > 0) metadata.push(['retrieval.documents', documents.map(({ about }) => about)]);
  return {
    type: kind === 'retriever' ? 'retrieval' : kind,
    toolName: attributes.label('tool.name'),
    toolArguments: input,
    model: attributes.label('llm.model_name', 'embedding.model_name'),
    input: messagesIn(attributes.indexed('llm.input_messages.')) ?? readTurns(input),
    output:
      messagesText(attributes.indexed('llm.output_messages.')) ??
      joined(documents.map(({ text }) => text)) ??
      readText(output),
    promptTokens: attributes.amount('llm.token_count.prompt'),
    completionTokens: attributes.amount('llm.token_count.completion'),
    cost: attributes.amount('llm.cost.total'),
    session: attributes.label('session.id'),
    metadata,
  };
};
