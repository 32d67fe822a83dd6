import type { Workspaces } from '@andon/control-client';
import { topics } from '@andon/schemas/topics';
import { type ReceivedPart, traceKey } from '@andon/schemas/traces';
import { outgoing, type Stream } from '@andon/stream';
import type { Caller } from '../http/access.js';

export interface TraceWriter {
  /** Resolves once Kafka has acknowledged every part. */
  write(caller: Caller, parts: ReceivedPart[], nowMs: number): Promise<void>;
}

export function createTraceWriter(stream: Stream, workspaces: Workspaces): TraceWriter {
  const publisher = stream.publisher('traces');
  return {
    write({ workspaceId, project }, parts, nowMs) {
      const config = workspaces.get(workspaceId);
      return publisher.publish(
        parts.map((part) =>
          outgoing(topics.traces, traceKey(workspaceId, part.trace_id), {
            ...part,
            // A key that is bound to a project writes to that project, whatever the trace says.
            project: project ?? part.project,
            workspace_id: workspaceId,
            received_ms: nowMs,
            config_seq: config.documents.seq,
            killswitch_seq: config.killSwitchSeq,
          }),
        ),
      );
    },
  };
}
