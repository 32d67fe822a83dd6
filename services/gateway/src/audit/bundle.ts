import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Sender } from '@andon/control-client';
import { readChain, scopeOf, writeArchive } from '@andon/evidence';
import type { Checkpoint, SignedManifest, SignManifest } from '@andon/schemas/evidence';
import type { Gateway } from '../gateway.js';
import { change } from '../http/control.js';
import { HttpError, refused } from '../http/errors.js';
import { timeText } from '../read-models/time.js';
import type { Period } from './entries.js';

/** A refusal that comes within this time gets a status of its own. A later one can only cut the connection. */
const refusalWaitMs = 3000;
const maxAtOnce = 4;

const boundOf = (ms: number | undefined) => (ms === undefined ? null : timeText(ms));

/** The archive is written from Kafka while the control service works out, and signs, what it should hold. */
async function openBundle(gateway: Gateway, sender: Sender, period: Period): Promise<Readable> {
  const { stream, commands } = gateway;
  const { signature } = await change<Checkpoint>(gateway, sender, { type: 'SignCheckpoint' });
  const request: SignManifest = {
    type: 'SignManifest',
    from: boundOf(period.from),
    to: boundOf(period.to),
    checkpoint: signature,
  };
  const scope = await scopeOf(stream, sender.workspaceId, request);
  if (!scope) throw new Error('Kafka does not hold the checkpoint that the control service made.');
  const signing = commands.sign(sender, request).then(({ result, refusal }) => {
    if (refusal) throw refused(refusal);
    return result as SignedManifest;
  });
  await Promise.race([signing, sleep(refusalWaitMs, undefined, { ref: false })]);
  return writeArchive(scope, () => readChain(stream, sender.workspaceId), signing);
}

/** Opens bundles, a few at a time. */
export function bundler(gateway: Gateway): (sender: Sender, period: Period) => Promise<Readable> {
  let open = 0;
  return async (sender, period) => {
    if (open >= maxAtOnce)
      throw new HttpError(
        429,
        'too_many_exports',
        `${maxAtOnce} bundles are being written already.`,
        undefined,
        10,
      );
    open += 1;
    try {
      return (await openBundle(gateway, sender, period)).once('close', () => open--);
    } catch (error) {
      open -= 1;
      throw error;
    }
  };
}
