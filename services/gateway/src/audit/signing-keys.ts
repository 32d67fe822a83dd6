import type { Sender } from '@andon/control-client';
import { keyIdOf, pemOf, readCheckpoints } from '@andon/evidence';
import type { Checkpoint } from '@andon/schemas/evidence';
import type { Gateway } from '../gateway.js';
import type { SigningKeyUse } from './shapes.js';

function usesIn(checkpoints: Checkpoint[]): SigningKeyUse[] {
  const uses = new Map<string, { first_used_at: string; last_used_at: string }>();
  for (const { public_key, time } of checkpoints) {
    const first_used_at = uses.get(public_key)?.first_used_at ?? time;
    uses.delete(public_key);
    uses.set(public_key, { first_used_at, last_used_at: time });
  }
  return [...uses]
    .reverse()
    .map(([key, use], at) => ({ id: keyIdOf(key), public_key: pemOf(key), current: at === 0, ...use }));
}

/** Every key that has signed this workspace's log, the latest first. */
export async function signingKeysOf({ stream, commands }: Gateway, sender: Sender): Promise<SigningKeyUse[]> {
  const checkpoints = await readCheckpoints(stream, sender.workspaceId);
  if (checkpoints.length > 0) return usesIn(checkpoints);
  // A new workspace may be a moment short of its first checkpoint.
  const { result } = await commands.control(sender, { type: 'SignCheckpoint' });
  return usesIn(result ? [result as Checkpoint] : []);
}
