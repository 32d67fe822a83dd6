import { conversationText, readContent } from '@andon/trace-formats/text';
import { isObject, snapshotOf, toText } from '../json.js';

/** Prompts are read as the gateway reads them, so that a trigger sees the same text wherever it is decided. */

export const promptText = (messages: unknown, system?: unknown): string =>
  conversationText([system, messages]);

/** For the general guard, whose input may be anything. */
export const inputText = (input: unknown): string =>
  readContent(isObject(input) ? snapshotOf(input) : toText(input ?? '')) ?? '';
