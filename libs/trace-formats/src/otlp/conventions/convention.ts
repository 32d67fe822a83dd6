import { parseEmbedded } from '../../json.js';
import { isContent, turnsOf } from '../../text/messages.js';
import { joinTurns, type Turn } from '../../text/turns.js';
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
  input?: Turn[];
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
  return isContent(value) ? value : content;
}

/** What is said in a value that the convention says holds messages. JSON that an attribute limit has cut stays as it is. */
export function messagesIn(messages: unknown, role: string | null = null): Turn[] | undefined {
  const turns = turnsOf(parsed(messages), role);
  return turns.length > 0 ? turns : undefined;
}

export function messagesText(messages: unknown): string | undefined {
  const turns = messagesIn(messages);
  return turns && joinTurns(turns);
}

export function inTurn(lists: (Turn[] | undefined)[]): Turn[] | undefined {
  const turns = lists.flatMap((list) => list ?? []);
  return turns.length > 0 ? turns : undefined;
}

export const joined = (texts: (string | null | undefined)[]): string | undefined =>
  texts.filter(Boolean).join('\n\n') || undefined;

export function takeEvents(events: Set<SpanEvent>, isWanted: (name: string) => boolean): SpanEvent[] {
  const taken = [...events].filter(({ name }) => isWanted(name));
  for (const event of taken) events.delete(event);
  return taken;
}
