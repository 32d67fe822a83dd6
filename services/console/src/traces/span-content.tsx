import { turnsKey } from '@andon/schemas/conversations';
import type { Score } from '@andon/schemas/traces';
import { prettyJson } from '../format/json.js';
import { counted } from '../format/numbers.js';
import { Notice } from '../ui/notice.js';
import { Card } from '../ui/page.js';
import { TextBlock } from '../ui/text-block.js';
import { markFindings } from './findings.js';
import { type Judged, type Span, type Trace, tokensOf } from './trace.js';
import { markTurns } from './turns.js';

interface Props {
  trace: Trace;
  /** Absent for the trace's own content. */
  span?: Span;
  scores: (Score & Judged)[];
}

export function SpanContent({ trace, span, scores }: Props) {
  const call = span ?? trace;
  const { [turnsKey]: turns, ...metadata } = span ? span.metadata : { ...trace.tags, ...trace.metadata };
  const findingsIn = (side: string) =>
    scores.flatMap(({ boundary, findings }) => (boundary === side ? findings : []));
  const facts = [span?.type, call.model, tokensOf(call) > 0 && counted(tokensOf(call), 'token')];
  return (
    <Card title={span?.name ?? 'Whole trace'} description={facts.filter(Boolean).join(' · ')}>
      {(call.error || call.error_type) && (
        <Notice tone="warn" title={call.error_type ?? 'Error'}>
          {call.error}
        </Notice>
      )}
      <div className="columns">
        <TextBlock
          label={span?.type === 'tool' ? 'Arguments' : 'Input'}
          mono={span?.type === 'tool'}
          copyable={Boolean(call.input)}
        >
          {markTurns(call.input, turns, findingsIn('input'))}
        </TextBlock>
        <TextBlock
          label={span?.type === 'evidence' ? 'Withheld output' : 'Output'}
          copyable={Boolean(call.output)}
        >
          {markFindings(call.output, findingsIn('output'))}
        </TextBlock>
      </div>
      {call.context && <TextBlock label="Context">{call.context}</TextBlock>}
      {Object.keys(metadata).length > 0 && (
        <TextBlock label="Metadata" mono>
          {prettyJson(metadata)}
        </TextBlock>
      )}
    </Card>
  );
}
