import { randomUUID } from 'node:crypto';
import type { Actor } from '@andon/schemas/audit';
import { auditedReplyId, type Reply } from '@andon/schemas/commands';
import type { ControlCommand } from '@andon/schemas/control';
import type { SignManifest } from '@andon/schemas/evidence';
import { type ReviewCommand, reviewCommandKey } from '@andon/schemas/reviews';
import { topics } from '@andon/schemas/topics';
import { type Outgoing, outgoing, type Stream } from '@andon/stream';

export interface Sender {
  workspaceId: string;
  actor: Actor;
}

export class NoReplyError extends Error {
  override readonly name = 'NoReplyError';
}

export interface Commands {
  control(sender: Sender, command: ControlCommand, timeoutMs?: number): Promise<Reply>;
  review(sender: Sender, command: ReviewCommand): Promise<Reply>;
  /** Slow, because the whole log is read. It has a topic of its own, so no other command waits for it. */
  sign(sender: Sender, command: SignManifest): Promise<Reply>;
}

/** Long enough to outlast a failover of the service that answers. */
const defaultTimeoutMs = 15_000;
/** A command expires this long before its sender gives up, so that "no reply" rarely hides a change. */
const replyMarginMs = 2000;
const auditWaitMs = 2000;
const signingTimeoutMs = 30 * 60_000;
const auditedCommands = new Set<ReviewCommand['type']>(['Approve', 'Reject', 'Claim', 'RecordResult']);

/** Sends commands to the control and hitl services and awaits their replies. */
export async function openCommands(stream: Stream): Promise<Commands> {
  const awaited = new Map<string, (reply: Reply) => void>();
  // Apart, so that a flood of reviews cannot queue ahead of the kill-switch.
  const publishers = { control: stream.publisher('control'), hitl: stream.publisher('reviews') };
  await Promise.all(
    [topics.replies, topics.reviewReplies].map((topic) =>
      stream.follow({
        topic,
        from: 'end',
        onBatch({ records }) {
          for (const { value } of records) if (value) awaited.get(value.request_id)?.(value);
        },
      }),
    ),
  );

  function expectReply(requestId: string) {
    const reply = new Promise<Reply>((resolve) => awaited.set(requestId, resolve));
    let timer: NodeJS.Timeout | undefined;
    return {
      within: (timeoutMs: number) =>
        Promise.race([
          reply,
          new Promise<undefined>((resolve) => (timer = setTimeout(() => resolve(undefined), timeoutMs))),
        ]),
      forget() {
        clearTimeout(timer);
        awaited.delete(requestId);
      },
    };
  }

  async function request(
    service: keyof typeof publishers,
    requestId: string,
    record: Outgoing,
    timeoutMs: number,
  ) {
    const expected = expectReply(requestId);
    try {
      await publishers[service].publish([record]);
      const reply = await expected.within(timeoutMs);
      if (reply) return reply;
      throw new NoReplyError(`The ${service} service did not answer within ${timeoutMs / 1000} s.`);
    } finally {
      expected.forget();
    }
  }

  const envelope = <Command>({ workspaceId, actor }: Sender, command: Command, timeoutMs: number) => ({
    request_id: randomUUID(),
    workspace_id: workspaceId,
    actor,
    expires_ms: Date.now() + timeoutMs - replyMarginMs,
    command,
  });

  return {
    control(sender, command, timeoutMs = defaultTimeoutMs) {
      const sent = envelope(sender, command, timeoutMs);
      return request(
        'control',
        sent.request_id,
        outgoing(topics.controlCommands, sender.workspaceId, sent),
        timeoutMs,
      );
    },
    sign(sender, command) {
      const sent = envelope(sender, command, signingTimeoutMs);
      const record = outgoing(topics.signingCommands, sender.workspaceId, sent);
      return request('control', sent.request_id, record, signingTimeoutMs);
    },
    async review(sender, command) {
      const sent = envelope(sender, command, defaultTimeoutMs);
      const key = reviewCommandKey(
        sender.workspaceId,
        command.type === 'Open' ? command.request.id : command.review_id,
      );
      const audited = expectReply(auditedReplyId(sent.request_id));
      try {
        const reply = await request(
          'hitl',
          sent.request_id,
          outgoing(topics.approvalCommands, key, sent),
          defaultTimeoutMs,
        );
        // The entry is already durable. Waiting only makes it visible to the caller's next read.
        if (!reply.refusal && auditedCommands.has(command.type)) await audited.within(auditWaitMs);
        return reply;
      } finally {
        audited.forget();
      }
    },
  };
}
