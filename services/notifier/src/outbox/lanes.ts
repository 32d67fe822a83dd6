import { type Message, notificationKey } from '@andon/schemas/notifications';

export const maxAtOnce = 8;
export const maxPending = 10_000;

interface Lane {
  /** By message id: everything that has not ended, whether it waits, is ready or is being sent. */
  held: Set<string>;
  waiting: Map<string, { message: Message; dueMs: number }>;
  ready: Map<string, Message>;
  sending: number;
}

/** The kill-switch and the test button never queue behind a recipient's actions and reviews. */
const laneKey = (message: Message): string =>
  `${notificationKey(message)} ${/^(action|review)\./.test(message.event) ? 'traffic' : 'urgent'}`;

/** Decides when each message is sent. Recipients share nothing, so a slow one delays no other. */
export class Lanes {
  readonly #lanes = new Map<string, Lane>();

  constructor(private readonly send: (message: Message) => Promise<void>) {}

  isFull(message: Message): boolean {
    return (this.#lanes.get(laneKey(message))?.held.size ?? 0) >= maxPending;
  }

  /** The message is sent once, by the first `release` from `dueMs` on. */
  schedule(message: Message, dueMs: number): void {
    const key = laneKey(message);
    const lane = this.#lanes.get(key) ?? {
      held: new Set(),
      waiting: new Map(),
      ready: new Map(),
      sending: 0,
    };
    this.#lanes.set(key, lane);
    lane.held.add(message.id);
    lane.ready.delete(message.id);
    lane.waiting.set(message.id, { message, dueMs });
  }

  remove(message: Message): void {
    const lane = this.#lanes.get(laneKey(message));
    for (const part of lane ? [lane.held, lane.waiting, lane.ready] : []) part.delete(message.id);
  }

  release(nowMs: number): void {
    for (const [key, lane] of this.#lanes) {
      for (const [id, { message, dueMs }] of lane.waiting) {
        if (dueMs > nowMs) continue;
        lane.waiting.delete(id);
        lane.ready.set(id, message);
      }
      this.#advance(lane);
      if (lane.held.size === 0 && lane.sending === 0) this.#lanes.delete(key);
    }
  }

  /** Starts nothing more. */
  close(): void {
    for (const lane of this.#lanes.values()) lane.ready.clear();
    this.#lanes.clear();
  }

  #advance(lane: Lane): void {
    for (const [id, message] of lane.ready) {
      if (lane.sending >= maxAtOnce) return;
      lane.ready.delete(id);
      lane.sending++;
      void this.send(message).finally(() => {
        lane.sending--;
        this.#advance(lane);
      });
    }
  }
}
