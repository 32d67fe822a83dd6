import type { Connection } from '@andon/database';
import type { Projection } from './projections/projection.js';
import { writeLive } from './writing/locks.js';

const rowsPerStep = 1000;

/** Deletes what is from before `cutoffMs`, in steps so short that no writer or replay waits long for one. */
export async function prune(
  connection: Connection,
  projection: Projection,
  cutoffMs: number,
  stopping?: AbortSignal,
): Promise<void> {
  for (const pruner of projection.pruners) {
    let deleted = rowsPerStep;
    while (deleted === rowsPerStep && !stopping?.aborted) {
      deleted = await writeLive(connection, projection, () => pruner(connection, cutoffMs, rowsPerStep));
    }
  }
}
