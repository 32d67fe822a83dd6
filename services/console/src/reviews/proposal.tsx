import { prettyJson } from '../format/json.js';
import { wasHeld } from '../traces/explain.js';
import { markFindings } from '../traces/findings.js';
import { useTraceIfStored } from '../traces/use-traces.js';
import { FieldDiff, TextDiff } from '../ui/diff.js';
import { TextBlock } from '../ui/text-block.js';
import type { Review } from './use-reviews.js';

export function ReviewerEdit({ review: { edit, output, operation } }: { review: Review }) {
  if (!edit) return null;
  if (edit.output === undefined) return <FieldDiff before={operation?.arguments} after={edit.arguments} />;
  return <TextDiff before={output ?? ''} after={edit.output} labels={['Proposed', 'As approved']} />;
}

export function Proposal({ review }: { review: Review }) {
  const { input, operation, boundary } = review;
  const findings = useTraceIfStored(review.trace_id)?.score_details.flatMap((score) =>
    score.span_id === review.span_id && score.boundary === boundary ? score.findings : [],
  );
  const marked = (side: 'input' | 'output') =>
    markFindings(review[side], (side === boundary && findings) || []);
  return (
    <>
      <div className="columns proposal">
        {operation ? (
          <>
            <TextBlock label="Operation">
              <strong>{operation.name}</strong>
              {Object.entries({
                Kind: operation.kind,
                Source: operation.source,
                Idempotency: operation.idempotency,
              }).flatMap(([label, fact]) => (fact ? `\n${label}: ${fact}` : []))}
              {input && input !== JSON.stringify(operation.arguments) && `\n\n${input}`}
            </TextBlock>
            <TextBlock label="Arguments" mono>
              {prettyJson(operation.arguments)}
            </TextBlock>
          </>
        ) : (
          <>
            <TextBlock label="Original input">{marked('input')}</TextBlock>
            {boundary === 'output' && (
              <TextBlock label={wasHeld(review) ? 'Proposed output' : 'Output, not held'}>
                {marked('output')}
              </TextBlock>
            )}
          </>
        )}
      </div>
      <ReviewerEdit review={review} />
    </>
  );
}
