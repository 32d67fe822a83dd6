import type { Depth } from '@andon/engine';
import type { Span } from '@andon/schemas/traces';
import type { Boundary } from '@andon/schemas/vocabulary';
import { readContent } from '@andon/trace-formats/text';
import type { Core } from '../../core.js';
import { callModel } from '../../guard/call-model.js';
import type { Trace } from '../../traces/trace.js';
import { AgentError } from '../errors.js';
import { spanIdAt } from '../turn/run.js';
import type { ProposedOperation, Turn } from '../turn/state.js';
import type { Attempt, Ending, ModelCall, Oversight, Step, StepStart } from './oversight.js';

interface Stretch {
  name: string;
  modelName: string | undefined;
  turn: Turn;
  signal: AbortSignal;
}

/** Records one stretch of a turn as an `agent` span, with its controls, model calls and operations beneath. */
class AndonOversight implements Oversight {
  private readonly root: Span;
  /** With the boundary at which the stream would judge each, long after the fact, unless it is marked as decided. */
  private readonly unjudged = new Map<Span, Boundary>();
  private readonly unfinished = new Set<Span>();
  private isFinished = false;

  constructor(
    private readonly trace: Trace,
    private readonly stretch: Stretch,
  ) {
    const { name, modelName = null, turn } = stretch;
    const resumed = turn.holds.length > 0;
    const id = resumed ? undefined : spanIdAt(turn, 'input');
    this.root = trace.startSpan({
      id,
      type: 'agent',
      name,
      model: modelName,
      input: readContent(turn.request.input),
      metadata: { resumed },
    });
    this.unjudged.set(this.root, 'input');
  }

  get carried() {
    const { depth, project, environment } = this.trace;
    const placement = { project: project ?? undefined, environment: environment ?? undefined };
    return { depth: { ...depth }, trace: { ...this.stretch.turn.trace, ...placement } };
  }

  judgeInput() {
    return this.judge(this.root, 'input');
  }

  step({ metadata = {}, ...start }: StepStart): Step {
    const span = this.trace.startSpan({
      ...start,
      output: readContent(start.output),
      metadata,
      model: this.root.model,
      parent_span_id: this.root.id,
    });
    this.unfinished.add(span);
    if (start.type === 'tool') this.unjudged.set(span, 'operation');
    return {
      judge: (boundary, operation) => this.judge(span, boundary, operation),
      end: ({ output = start.output, error } = {}) => {
        this.unfinished.delete(span);
        this.trace.endSpan(span, { output: output ?? null, error: error ?? null });
        // An operation may outlast its turn.
        if (this.isFinished) this.trace.send();
      },
    };
  }

  async callModel({ context, invoke }: ModelCall): Promise<Attempt> {
    const { model, input, id, name } = this.root;
    const first = this.trace.startSpan({
      type: 'llm',
      name,
      model,
      input,
      context: readContent(context),
      parent_span_id: id,
    });
    const { span, action, attempt } = await callModel(
      this.trace,
      first,
      async (invocation) => {
        const value = await invoke(invocation);
        const { content, calls = [] } = value.reply;
        return {
          value,
          reply: { text: content, toolCalls: calls, ...value.usage },
        };
      },
      this.stretch.signal,
    );
    return {
      spanId: span.id,
      action,
      ...('error' in attempt ? { error: attempt.error } : { answer: attempt.value }),
    };
  }

  finish({ status, output, error, opened }: Ending): void {
    const { trace, root } = this;
    // An escalation that opened no review must not wait for one for ever.
    const unreviewed = status === 'blocked' ? 'rejected' : 'expired';
    for (const { action } of trace.fired) {
      if (action.type === 'escalate' && !opened.includes(action.id)) action.status = unreviewed;
    }
    for (const [span, boundary] of this.unjudged) trace.markDecided(span, boundary);
    const ending = { output: output ?? null, error: error ?? null };
    // A held call is no `tool` span: if it comes to run, it gets one then.
    for (const span of this.unfinished)
      trace.endSpan(span, status === 'hibernated' ? { type: 'interrupt' } : { error: ending.error });
    this.isFinished = true;
    trace.endSpan(root, { ...ending, metadata: { ...root.metadata, status } });
    trace.send(status === 'hibernated' ? undefined : ending);
  }

  private judge(span: Span, boundary: Boundary, operation?: ProposedOperation) {
    this.unjudged.delete(span);
    return this.trace.judge(span, boundary, { operation, signal: this.stretch.signal });
  }
}

export async function overseenBy(core: Core, stretch: Stretch): Promise<Oversight> {
  const { name, turn, signal } = stretch;
  const { id, session_id, project, environment } = turn.trace;
  const { input, metadata } = turn.request;
  const start = { traceId: id, sessionId: session_id, name, project, environment, input, metadata, signal };
  const trace = await core.startTrace(start, turn.depth as Depth | undefined);
  if (trace.refusal === null) return new AndonOversight(trace, stretch);
  throw new AgentError(
    'blocked',
    'Andon has sent no policies yet, and the client is set to block until it has.',
    {
      text: trace.refusal,
    },
  );
}
