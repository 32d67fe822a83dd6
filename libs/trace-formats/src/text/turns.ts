import { type TurnRange, turnsKey } from '@andon/schemas/conversations';
import type { JsonObject } from '../json.js';

/** A piece of text, and who said it where that is known. */
export interface Turn {
  role: string | null;
  text: string;
}

const separator = '\n\n';

export const joinTurns = (turns: readonly Turn[]): string => turns.map(({ text }) => text).join(separator);

/** Adds who said what in the joined text, if more than one spoke. Roles in the text itself would be judged too. */
export function withTurnRanges(metadata: JsonObject, turns: readonly Turn[] | null | undefined): JsonObject {
  const ranges: TurnRange[] = [];
  let start = 0;
  for (const { role, text } of turns ?? []) {
    const [last, end] = [ranges.at(-1), start + text.length];
    if (last?.role === role) last.end = end;
    else ranges.push({ role, start, end });
    start = end + separator.length;
  }
  return ranges.length > 1 ? { ...metadata, [turnsKey]: ranges } : metadata;
}
