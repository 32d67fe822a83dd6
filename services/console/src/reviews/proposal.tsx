import { prettyJson } from '../format/json.js';
import { FieldDiff, TextDiff } from '../ui/diff.js';
import { TextBlock } from '../ui/text-block.js';
import type { Review } from './use-reviews.js';

export function ReviewerEdit({ review: { edit, output, operation } }: { review: Review }) {
  if (!edit) return null;
  if (edit.output === undefined) return <FieldDiff before={operation?.arguments} after={edit.arguments} />;
  return <TextDiff before={output ?? ''} after={edit.output} labels={['Proposed', 'As approved']} />;
}

export function Proposal({ review }: { review: Review }) {
  const { input, output, operation, boundary } = review;
  return (
    <>
      <div className="columns proposal">
        {operation ? (
          <>
            <TextBlock label="Operation">
              <strong>{operation.name}</strong>
              {[operation.kind, operation.source, operation.idempotency].flatMap((fact) =>
                fact ? `\n${fact}` : [],
              )}
              {input && input !== JSON.stringify(operation.arguments) && `\n\n${input}`}
            </TextBlock>
            <TextBlock label="Arguments" mono>
              {prettyJson(operation.arguments)}
            </TextBlock>
          </>
        ) : (
          <>
            <TextBlock label="Original input">{input}</TextBlock>
            {boundary === 'output' && <TextBlock label="Proposed output">{output}</TextBlock>}
          </>
        )}
      </div>
      <ReviewerEdit review={review} />
    </>
  );
}
