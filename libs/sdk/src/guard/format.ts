import type { ModelReply, ToolCall } from '../calls.js';

export interface Reply extends ModelReply {
  toolCalls: ToolCall[];
  /** An error that the provider put inside its reply. */
  failure?: unknown;
}

/** What a reviewer changed. Arguments are by the call's position in the reply. */
export interface Edits {
  text?: string;
  arguments: ReadonlyMap<number, unknown>;
}

/** How one provider's replies are read and rewritten. There is no body where the model was not called or failed. */
export interface Format<Body> {
  read(body: Body): Reply;
  /** The text alone, with nothing of what the model said. */
  withheld(body: Body | undefined, text: string): Body;
  edited(body: Body | undefined, edits: Edits): Body;
}

export interface StreamFormat<Body, Event> extends Format<Body> {
  /** The reply that the events spell, less the content that `sent` has delivered. */
  assemble(sent: Event[], rest: Event[]): Body;
  revealsToolCall(event: Event): boolean;
  /** Events that deliver the body and end the stream, following on from `sent`. */
  emit(body: Body, sent: Event[]): Event[];
}

/** Applies edits to a list of parts in which text and tool calls stand side by side. */
export function editParts<Part>(
  parts: Part[],
  edits: Edits,
  kinds: {
    isText(part: Part): boolean;
    isCall(part: Part): boolean;
    text(text: string): Part;
    withArguments(call: Part, given: unknown): Part;
  },
): Part[] {
  const calls = parts.filter(kinds.isCall);
  const edited = parts.map((part) => {
    const position = calls.indexOf(part);
    return edits.arguments.has(position) ? kinds.withArguments(part, edits.arguments.get(position)) : part;
  });
  if (edits.text === undefined) return edited;
  const others = edited.filter((part) => !kinds.isText(part));
  const first = edited.findIndex((part) => kinds.isText(part) || kinds.isCall(part));
  return others.toSpliced(first < 0 ? others.length : first, 0, kinds.text(edits.text));
}
