import { type Env, parseSettings } from '@andon/service/settings';
import ipaddr from 'ipaddr.js';
import { z } from 'zod';

/** The ranges outside the public internet that the operator lets requests reach. */
export type AllowedRanges = ReturnType<typeof ipaddr.parseCIDR>[];

export class RefusedTarget extends Error {
  override readonly name = 'RefusedTarget';
}

/** What `true` stands for. Link-local addresses, where clouds serve credentials, must be listed by name. */
const privateNetworks = '10.0.0.0/8 172.16.0.0/12 192.168.0.0/16 100.64.0.0/10 127.0.0.0/8 fc00::/7 ::1';

const rangesSetting = z.string().transform((text, context): AllowedRanges => {
  const words = text.toLowerCase().split(/[\s,]+/);
  const entries = words.flatMap((word) => {
    if (['', 'false', '0'].includes(word)) return [];
    return ['true', '1'].includes(word) ? privateNetworks.split(' ') : word;
  });
  return entries.flatMap((entry): AllowedRanges => {
    const range = entry.includes('/') ? entry : `${entry}/${entry.includes(':') ? 128 : 32}`;
    if (ipaddr.IPv4.isValidCIDRFourPartDecimal(range) || ipaddr.IPv6.isValidCIDR(range))
      return [ipaddr.parseCIDR(range)];
    context.addIssue(`"${entry}" is not true, false, an address or a range such as 10.1.0.0/16`);
    return [];
  });
});

export const allowedRanges = (env: Env, variable: string): AllowedRanges =>
  parseSettings(z.object({ [variable]: rangesSetting.default([]) }), env)[variable] ?? [];

const globalUnicast = ipaddr.IPv6.parseCIDR('2000::/3');
const nat64 = ipaddr.IPv6.parseCIDR('64:ff9b::/96');

/** An IPv6 address that only wraps an IPv4 one is judged as that. */
function unwrapped(text: string): ipaddr.IPv4 | ipaddr.IPv6 {
  const address = ipaddr.process(text);
  const isTranslated = address instanceof ipaddr.IPv6 && address.match(nat64);
  return isTranslated ? ipaddr.fromByteArray(address.toByteArray().slice(12)) : address;
}

export function isAllowed(text: string, allowed: AllowedRanges): boolean {
  const address = unwrapped(text);
  const isPublic =
    address.range() === 'unicast' && (address.kind() === 'ipv4' || address.match(globalUnicast));
  return (
    isPublic || allowed.some(([base, bits]) => base.kind() === address.kind() && address.match(base, bits))
  );
}

/** A URL's host, without the brackets of an IPv6 address. */
export const hostOf = (url: URL): string => url.hostname.replace(/^\[|\]$/g, '');

/** Whether a URL is refused without looking up its name, for an early answer to whoever saves it. */
export function isPlainlyRefused(url: URL, allowed: AllowedRanges): boolean {
  const host = hostOf(url);
  const addresses = /(^|\.)localhost\.?$/.test(host) ? ['127.0.0.1', '::1'] : [host].filter(ipaddr.isValid);
  return addresses.length > 0 && !addresses.some((address) => isAllowed(address, allowed));
}
