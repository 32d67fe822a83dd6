/** The key in a span's metadata that says who said which part of its `input`. */
export const turnsKey = 'andon.turns';

/** Offsets count UTF-16 units, as those of findings do. */
export interface TurnRange {
  role: string | null;
  start: number;
  end: number;
}

/** The name of a span that holds the messages which its parent, a model call, sent as OTLP log records. */
export const loggedMessagesName = 'messages';
