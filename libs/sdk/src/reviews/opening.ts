import { reviewRequestOf, type Subject } from '@andon/engine';
import type { Action } from '@andon/schemas/decisions';
import type { Operation } from '@andon/schemas/reviews';
import type { ReviewOpening } from './desk.js';

/** What a reviewer is shown, where it is not the span's own. */
export interface Proposal {
  input?: string | null;
  output?: string | null;
  operation?: Operation;
  digest?: string | null;
  signal?: AbortSignal;
}

export function openingOf(subject: Subject, action: Action, proposal: Proposal): ReviewOpening {
  // The gateway fills in these three itself.
  const { workspace_id, decided_by, mode, ...request } = reviewRequestOf(
    { ...subject, workspace_id: '', decided_by: 'sdk' },
    action,
  );
  return {
    ...request,
    digest: proposal.digest ?? null,
    input: proposal.input ?? subject.input,
    output: proposal.output ?? subject.output,
    operation: proposal.operation ?? subject.operation,
    detail: null,
  };
}
