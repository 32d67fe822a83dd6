import { wasHeld } from './explain.js';
import type { Span, Trace } from './trace.js';

interface Remediation {
  before: string;
  after: string;
  afterLabel: string;
}

const resultOf = ({ output, error, error_type }: Pick<Span, 'output' | 'error' | 'error_type'>) =>
  output ?? error ?? error_type ?? '';

/** The output that a policy objected to, and what took its place. Null where nothing did. */
export function remediationOf(trace: Trace): Remediation | null {
  const actions = trace.actions.filter(({ mode, boundary }) => mode === 'enforce' && boundary === 'output');
  const [first, last] = [actions[0], actions.at(-1)];
  if (!first || !last) return null;

  const judged = trace.spans.find(({ id }) => id === first.span_id);
  const evidence = trace.spans.find(
    ({ type, parent_span_id }) => type === 'evidence' && parent_span_id === first.span_id,
  );
  const before = evidence?.output ?? resultOf(judged ?? trace);

  const isRefused = last.type === 'block' || last.status === 'rejected' || last.status === 'expired';
  // A decision of the stream replaced nothing: the response had left.
  if (isRefused && wasHeld(last))
    return { before, after: String(last.metadata.text ?? ''), afterLabel: 'Returned instead' };

  const calledAgain = actions.some(({ type }) => type === 'retry' || type === 'fallback');
  const again = trace.spans.findLast(
    ({ type, output }) => (type === 'retry' || type === 'fallback') && output !== null,
  );
  return calledAgain && again
    ? { before, after: resultOf(again), afterLabel: `After the ${again.type}` }
    : null;
}
