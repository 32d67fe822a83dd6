import type { AssistantMessage, Message, OperationCall, Outcome } from '../models/model.js';
import type { Hold, Stage, Turn } from './state.js';

type TurnEvent =
  | { type: 'InputPassed' }
  | { type: 'ModelAnswered'; reply: AssistantMessage }
  /** `text` is a reviewer's, where there was an edit. */
  | { type: 'OutputPassed'; text: string }
  /** `arguments` are a reviewer's, where there was an edit. */
  | { type: 'CallSettled'; index: number; arguments: unknown; outcome: Outcome }
  | { type: 'Held'; holds: Hold[] };

type StageAt<At> = Extract<Stage, { at: At }>;

export const beginTurn = (origin: Pick<Turn, 'id' | 'trace' | 'request'>): Turn => ({
  ...origin,
  messages: [],
  model_calls: 0,
  stage: { at: 'input' },
  holds: [],
});

export const callsOf = ({ stage }: Turn): OperationCall[] => ('reply' in stage && stage.reply.calls) || [];

function afterOutput(turn: Turn, stage: StageAt<'output'>, text: string): Turn {
  const reply = { ...stage.reply, content: text };
  const calls = callsOf(turn);
  return calls.length === 0
    ? { ...turn, holds: [], messages: [...turn.messages, reply], stage: { at: 'done' } }
    : { ...turn, holds: [], stage: { at: 'operations', reply, outcomes: calls.map(() => null) } };
}

function afterCall(
  turn: Turn,
  stage: StageAt<'operations'>,
  event: Extract<TurnEvent, { type: 'CallSettled' }>,
): Turn {
  const calls = callsOf(turn).map((call, index) =>
    index === event.index ? { ...call, arguments: event.arguments } : call,
  );
  const reply = { ...stage.reply, calls };
  const outcomes = stage.outcomes.with(event.index, event.outcome);
  const holds = turn.holds.filter((hold) => !('call_index' in hold && hold.call_index === event.index));
  if (outcomes.includes(null)) return { ...turn, holds, stage: { ...stage, reply, outcomes } };
  const results = calls.map(
    ({ id, name }, index): Message => ({ role: 'operation', call_id: id, name, ...outcomes[index] }),
  );
  return { ...turn, holds, messages: [...turn.messages, reply, ...results], stage: { at: 'model' } };
}

/** The turn after an event. An event out of its place is a fault in the runtime. */
export function evolve(turn: Turn, event: TurnEvent): Turn {
  const { stage } = turn;
  if (event.type === 'Held') return { ...turn, holds: event.holds };
  if (event.type === 'InputPassed' && stage.at === 'input') {
    return {
      ...turn,
      holds: [],
      messages: [{ role: 'user', content: turn.request.input }],
      stage: { at: 'model' },
    };
  }
  if (event.type === 'ModelAnswered' && stage.at === 'model') {
    return { ...turn, model_calls: turn.model_calls + 1, stage: { at: 'output', reply: event.reply } };
  }
  if (event.type === 'OutputPassed' && stage.at === 'output') return afterOutput(turn, stage, event.text);
  if (event.type === 'CallSettled' && stage.at === 'operations') return afterCall(turn, stage, event);
  throw new Error(`${event.type} cannot happen at the ${stage.at} stage of a turn.`);
}
