import type { Invocation } from '../calls.js';
import type { Core } from '../core.js';
import { nowMs } from '../traces/parts.js';
import { abortable, linkedTo } from '../waiting.js';
import type { Answer, Attempt } from './call-model.js';
import type { StreamFormat } from './format.js';
import { type Call, GuardedCall } from './guarded-call.js';
import { bodyAfter, type Outcome } from './outcome.js';

type Open<Event> = (invocation: Invocation) => PromiseLike<AsyncIterable<Event>> | AsyncIterable<Event>;

/** Some sources end quietly when they are aborted, and others go on. Here both throw. */
async function* heeding<Event>(source: AsyncIterable<Event>, signal: AbortSignal | undefined) {
  const iterator = source[Symbol.asyncIterator]();
  try {
    for (;;) {
      const next = await abortable(iterator.next(), signal);
      if (next.done) return signal?.throwIfAborted();
      yield next.value;
    }
  } finally {
    // Not awaited: a source that is stuck would not answer.
    Promise.resolve(iterator.return?.()).catch(() => {});
  }
}

class GuardedStream<Body, Event> {
  private readonly sent: Event[] = [];

  constructor(
    private readonly guarded: GuardedCall,
    private readonly format: StreamFormat<Body, Event>,
    private readonly open: Open<Event>,
  ) {}

  /** The events that remain to be delivered, after the policies' actions. */
  async remainder(made?: Attempt<Event[]>): Promise<Event[]> {
    const outcome = await this.guarded.complete((invocation) => this.gather(invocation), made);
    if (outcome.kind === 'released') return outcome.value.slice(this.sent.length);
    const { format, sent } = this;
    const value = outcome.value && format.assemble(sent, outcome.value.slice(sent.length));
    const revised: Outcome<Body> = { ...outcome, value };
    if (revised.kind === 'withheld' && this.textSoFar()) revised.text = `\n\n${revised.text}`;
    return format.emit(bodyAfter(revised, format), sent);
  }

  /** Delivers events as they come, up to the first that shows a tool call which a policy could stop. */
  async *passThrough(source: AsyncIterable<Event>, controller: AbortController): AsyncGenerator<Event> {
    const { guarded, format, sent } = this;
    const holdsToolCalls = guarded.trace.enforces(guarded.span, 'operation');
    const held: Event[] = [];
    let made: Attempt<Event[]> | undefined;
    try {
      for await (const event of heeding(source, controller.signal)) {
        if (held.length > 0 || (holdsToolCalls && format.revealsToolCall(event))) {
          held.push(event);
        } else {
          sent.push(event);
          yield event;
        }
      }
      made = this.answerOf([...sent, ...held]);
    } catch (error) {
      made = { error, partial: this.textSoFar() };
    } finally {
      if (!made) {
        // The reader left. What it saw is still judged and recorded.
        controller.abort();
        await this.remainder({ error: controller.signal.reason, partial: this.textSoFar() }).catch(() => {});
      }
    }
    yield* await this.remainder(made);
  }

  private async gather(invocation: Invocation): Promise<Answer<Event[]>> {
    const events: Event[] = [];
    for await (const event of heeding(await this.open(invocation), invocation.signal)) events.push(event);
    return this.answerOf(events);
  }

  private answerOf(events: Event[]): Answer<Event[]> {
    return { value: events, reply: this.format.read(this.format.assemble([], events)) };
  }

  private textSoFar(): string {
    return this.answerOf(this.sent).reply.text;
  }
}

interface Delivery<Event> {
  events: AsyncGenerator<Event>;
  /** Aborting it ends the model's stream too. */
  controller: AbortController;
}

/** Resolves when the first event may be shown, and rejects if the call fails before that. */
export async function guardStreamed<Body, Event>(
  core: Core,
  call: Call,
  format: StreamFormat<Body, Event>,
  open: Open<Event>,
): Promise<Delivery<Event>> {
  const { controller, signal, release } = linkedTo(call.signal);
  async function* deliver(events: Iterable<Event> | AsyncIterable<Event>) {
    try {
      for await (const event of events) {
        signal.throwIfAborted();
        yield event;
      }
    } finally {
      release();
    }
  }

  async function start(): Promise<Iterable<Event> | AsyncIterable<Event>> {
    const guarded = await GuardedCall.begin(core, { ...call, signal });
    const stream = new GuardedStream(guarded, format, open);
    if (guarded.holdsOutput) return stream.remainder();
    guarded.trace.keepPresentRules();
    guarded.span.start_ms = nowMs();
    try {
      return stream.passThrough(
        await abortable(open({ model: call.model ?? '', signal, shadow: false }), signal),
        controller,
      );
    } catch (error) {
      return stream.remainder({ error });
    }
  }

  try {
    return { events: deliver(await start()), controller };
  } catch (error) {
    release();
    throw error;
  }
}

/** For libraries that want a web stream. */
export function toReadable<Event>({ events, controller }: Delivery<Event>): ReadableStream<Event> {
  return new ReadableStream({
    async pull(target) {
      const next = await events.next();
      if (next.done) target.close();
      else target.enqueue(next.value);
    },
    async cancel() {
      controller.abort();
      await events.return(undefined);
    },
  });
}
