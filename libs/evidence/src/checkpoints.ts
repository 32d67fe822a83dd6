import { canonicalJson } from '@andon/audit-chain';
import type { AuditEntry, AuditHead } from '@andon/schemas/audit';
import type { Checkpoint } from '@andon/schemas/evidence';
import { isSignedBy, type SigningKey } from './keys.js';

const format = 'andon-checkpoint/1';

export function signCheckpoint(
  key: SigningKey,
  workspaceId: string,
  head: AuditHead,
  nowMs: number,
): Checkpoint {
  const statement = {
    format,
    workspace_id: workspaceId,
    seq: head.seq,
    hash: head.hash,
    time: new Date(Math.max(nowMs, Date.parse(head.time))).toISOString(),
    public_key: key.publicKey,
  };
  return { ...statement, signature: key.sign(canonicalJson(statement)) };
}

export const isSigned = ({ signature, ...statement }: Checkpoint): boolean =>
  isSignedBy(statement.public_key, canonicalJson(statement), Buffer.from(signature, 'base64'));

interface Rewrite {
  /** The first entry that no earlier checkpoint vouches for. */
  seq: number;
  problem: 'rewritten' | 'cut_off';
  message: string;
}

/**
 * Finds what hashes alone cannot: a run of entries that was hashed again after a change, and a lost end. Give it
 * every entry after `afterSeq`, in order.
 */
export function checkpointChecker(checkpoints: Pick<Checkpoint, 'seq' | 'hash'>[], afterSeq = 0) {
  const ahead = checkpoints.filter(({ seq }) => seq > afterSeq).sort((a, b) => b.seq - a.seq);
  let vouchedSeq = afterSeq;
  let lastSeq = afterSeq;
  return {
    add({ seq, hash }: AuditEntry): Rewrite | undefined {
      lastSeq = seq;
      for (let next = ahead.at(-1); next?.seq === seq; next = ahead.at(-1)) {
        if (next.hash !== hash) {
          const first = Math.min(vouchedSeq + 1, seq);
          const which = first === seq ? `Entry ${seq}` : `One of entries ${first} to ${seq}`;
          const message = `${which} was changed and hashed again: entry ${seq} does not have the hash that was signed.`;
          return { seq: first, problem: 'rewritten', message };
        }
        vouchedSeq = seq;
        ahead.pop();
      }
      return undefined;
    },
    end(): Rewrite | undefined {
      const [signed] = ahead;
      if (!signed) return undefined;
      const seq = lastSeq + 1;
      const message = `Entry ${seq} was cut off the end: the log was signed up to entry ${signed.seq}.`;
      return { seq, problem: 'cut_off', message };
    },
  };
}
