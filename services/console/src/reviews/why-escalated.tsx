import { PastTrigger } from '../policies/trigger/past-trigger.js';
import { useTraceIfStored } from '../traces/use-traces.js';
import { ValuesRead } from '../traces/values-read.js';
import { TextBlock } from '../ui/text-block.js';
import type { Review } from './use-reviews.js';

/** The trigger and what it read. A held response's trace may not be stored yet, so every part is optional. */
export function WhyEscalated({ review }: { review: Review }) {
  const { policy_id, policy_version, span_id, detail } = review;
  const trace = useTraceIfStored(review.trace_id);
  const evaluation = trace?.policy_evaluations.find(
    (one) => one.policy_id === policy_id && one.span_id === span_id,
  );
  const context = trace?.spans.find(({ id }) => id === span_id)?.context ?? trace?.context;
  return (
    <>
      {context && <TextBlock label="Context given to the model">{context}</TextBlock>}
      {(policy_id || detail) && (
        <div className="stack tight">
          <h3>Why it is here</h3>
          {detail && <p>{detail}</p>}
          {policy_id && <PastTrigger policyId={policy_id} version={policy_version} />}
          {evaluation && <ValuesRead values={evaluation.values} />}
        </div>
      )}
    </>
  );
}
