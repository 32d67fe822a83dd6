import { keyIdOf, type SigningKey } from '@andon/evidence';
import type { AuditHead } from '@andon/schemas/audit';
import type { Checkpoint } from '@andon/schemas/evidence';
import type { Change } from '../change.js';

/** A new chain and a new key are signed at once, and new entries once in each interval. */
export const isDue = (
  latest: Checkpoint | undefined,
  head: AuditHead,
  key: SigningKey,
  { nowMs, intervalMs }: { nowMs: number; intervalMs: number },
): boolean =>
  latest?.public_key !== key.publicKey ||
  (latest.seq < head.seq && nowMs - Date.parse(latest.time) >= intervalMs);

/** The audit entry that signing with this key calls for, if any. */
export function rotation(latest: Checkpoint | undefined, { publicKey }: SigningKey): Change {
  if (!latest || latest.public_key === publicKey) return {};
  const id = keyIdOf(publicKey);
  const data = {
    before: { id: keyIdOf(latest.public_key), public_key: latest.public_key },
    after: { id, public_key: publicKey },
  };
  return {
    audit: [
      {
        event: 'signing_key.rotated',
        resource: { type: 'signing_key', id, name: 'Audit signing key' },
        data,
      },
    ],
  };
}
