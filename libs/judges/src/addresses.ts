import type { LookupFunction } from 'node:net';
import { type AllowedRanges, RefusedTarget, systemResolver, vettedAddresses } from '@andon/webhook-targets';
import { JudgeError } from './failure.js';

export const notPublic = 'is not on the public internet, and ANDON_EVALUATOR_ALLOW_PRIVATE does not allow it';

export const addressRefusal = (): JudgeError => new JudgeError('misconfigured', `its host ${notPublic}`);

/** Checks a name's addresses for each connection, since it can change what it points to. */
export const guardedLookup =
  (allowed: AllowedRanges): LookupFunction =>
  (hostname, { all }, done) =>
    vettedAddresses(new URL(`http://${hostname}`), allowed, systemResolver).then(
      (found) => (all ? done(null, found) : done(null, found[0].address, found[0].family)),
      (error) => done(error instanceof RefusedTarget ? addressRefusal() : error, []),
    );
