import { parseEmbedded } from '../../json.js';
import { withoutBlobs } from '../../text/blobs.js';
import { conversationText, isConversation } from '../../text/messages.js';
import type { Attributes } from '../attributes.js';

/** A span's event, or a log record. */
export interface SpanEvent {
  name: string;
  attributes: Attributes;
  body?: unknown;
}

/** What one convention says about a span. Where several speak, each fact comes from the first that has it. */
export interface Facts {
  type?: string;
  toolName?: string;
  toolArguments?: unknown;
  model?: string;
  input?: string | null;
  output?: string | null;
  promptTokens?: number;
  completionTokens?: number;
  cost?: number;
  session?: string;
  /** The application's own values, under their own names. */
  metadata?: [string, unknown][];
}

/** Removes from `events` those that it has read. */
export type Convention = (attributes: Attributes, events: Set<SpanEvent>) => Facts;

export const parsed = (value: unknown): unknown =>
  typeof value === 'string' ? (parseEmbedded(value) ?? value) : value;

/** A message's content, which is a string even where it is a list of parts. */
export function withParts(content: unknown): unknown {
  const value = parsed(content);
  return isConversation(value) ? value : content;
}

/** The text of a value that the convention says holds messages. JSON that an attribute limit has cut stays as it is. */
export function messagesText(messages: unknown): string | undefined {
  if (messages === undefined) return undefined;
  const value = parsed(messages);
  return (typeof value === 'string' ? withoutBlobs(value) : conversationText(value)) || undefined;
}

export const joined = (texts: (string | null | undefined)[]): string | undefined =>
  texts.filter(Boolean).join('\n\n') || undefined;

export function takeEvents(events: Set<SpanEvent>, isWanted: (name: string) => boolean): SpanEvent[] {
  const taken = [...events].filter(({ name }) => isWanted(name));
  for (const event of taken) events.delete(event);
  return taken;
}
