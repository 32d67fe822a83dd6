import { nextEntry, sha256 } from '@andon/audit-chain';
import { type AuditHead, auditKey } from '@andon/schemas/audit';
import { topics } from '@andon/schemas/topics';
import { outgoing, type Stream } from '@andon/stream';

const workspace_id = 'default';

/** A review's outcome, which is what most of a real log is. */
function reviewEntry(n: number) {
  const time = new Date(Date.UTC(2026, 0, 1) + n * 1000).toISOString();
  const status = n % 4 ? ('approved' as const) : ('rejected' as const);
  const id = sha256(String(n));
  return {
    event: `review.${status}` as const,
    actor: { type: 'member' as const, id: `mem_${n % 7}`, name: `owner-${n % 7}@example.com` },
    resource: { type: 'review', id: `act_${id.slice(0, 32)}`, name: 'Review large refunds' },
    data: {
      trace_id: id.slice(32),
      policy_id: `pol_${n % 10}`,
      policy_version: 1,
      queue: 'default',
      reason: n % 4 ? null : 'Not in the refund policy',
      opened_at: time,
      decided_at: time,
      time_to_decision_ms: n % 60_000,
      before: { status: 'pending_approval' },
      after: { status },
    },
  };
}

/** Adds entries to the first workspace's chain as the control service would, which must not be running. */
export async function extendAuditLog(stream: Stream, count: number): Promise<AuditHead> {
  let head = {} as AuditHead;
  await stream.read({
    topic: topics.auditHeads,
    from: 'beginning',
    onBatch({ records }) {
      head = records.findLast(({ key }) => key === workspace_id)?.value ?? head;
    },
  });
  const publisher = stream.publisher('bench');
  for (let done = 0; done < count; ) {
    const records = Array.from({ length: Math.min(2000, count - done) }, () => {
      const entry = nextEntry(head, reviewEntry(done++), Date.now());
      head = { seq: entry.seq, time: entry.time, hash: entry.hash };
      return outgoing(topics.audit, auditKey(workspace_id, entry.seq), { workspace_id, ...entry });
    });
    await publisher.publish([...records, outgoing(topics.auditHeads, workspace_id, head)]);
  }
  return head;
}
