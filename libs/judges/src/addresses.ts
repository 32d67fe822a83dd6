import { lookup } from 'node:dns';
import { isIP, type LookupFunction } from 'node:net';
import ipaddr from 'ipaddr.js';
import { JudgeError } from './failure.js';

const privateRanges = new Set(['loopback', 'private', 'uniqueLocal', 'carrierGradeNat']);

export const refusedAddress =
  'is not a public address; ANDON_ALLOW_PRIVATE_ENDPOINTS=true allows loopback and private networks';

/** Link-local and reserved addresses are never allowed. */
function isAllowed(address: string, allowPrivate: boolean): boolean {
  const range = ipaddr.process(address).range();
  return range === 'unicast' || (allowPrivate && privateRanges.has(range));
}

/** For a host that is an address. A name is checked on each connection, since it can change what it points to. */
export function hasRefusedHost({ hostname }: URL, allowPrivate: boolean): boolean {
  const host = hostname.replace(/^\[|\]$/g, '');
  return isIP(host) !== 0 && !isAllowed(host, allowPrivate);
}

export const addressRefusal = (): JudgeError => new JudgeError('misconfigured', `the host ${refusedAddress}`);

/** Gives a connection only the addresses that it may use. */
export const guardedLookup =
  (allowPrivate: boolean): LookupFunction =>
  (hostname, options, done) =>
    lookup(hostname, { ...options, all: true }, (error, found) => {
      if (error) return done(error, []);
      const allowed = found.filter(({ address }) => isAllowed(address, allowPrivate));
      const [first] = allowed;
      if (!first) return done(addressRefusal(), []);
      return options.all ? done(null, allowed) : done(null, first.address, first.family);
    });
