// Email and IP addresses.
import { onlyWith, precededBy, scan, WORD_START, wholeMatch } from '../detector.js';
import type { Finding } from '../evaluator.js';
import { hasAddressCue, hasVersionCue } from './cues.js';

const DOT = String.raw`(?:\.| ?[[(]dot[\])] ?)`;
/** Starts at the @ and reads the name backwards, so that text without one is passed over quickly. */
const EMAIL = new RegExp(
  String.raw`(?:@|[[(]at[\])] ?)(?<=((?!(?<=\\)[nrt])[\p{L}\d_][\p{L}\d_.%+'-]{0,63})(?:@| ?[[(]at[\])] ?))` +
    String.raw`(?:[\p{L}\d-]{1,63}${DOT}){1,6}\p{L}{2,24}(?![\p{L}\d])`,
  'gu',
);
const FILE_OR_REMOTE = /^git@|@\dx\.|\.(?:png|jpe?g|gif|svg|webp|js|ts|css|json|service)$/i;
const isInUrl = precededBy(String.raw`://(?:[^\s/:@]{1,64}:)?`);

const OCTET = String.raw`(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)`;
const IPV4 = new RegExp(String.raw`${WORD_START}(?<!\d\.)${OCTET}(?:\.${OCTET}){3}(?!\w|\.\d|-[a-z])`, 'g');
/** Loopback, masks and whole networks are the same for everyone. */
const IMPERSONAL = /^(?:0|127|255)\.|\.0\.0$/;
const VERSION_LIKE = /^\d(?:\.[12]?\d){3}$/;
const IPV6 = new RegExp(
  String.raw`${WORD_START}(?<![\da-f:]:)[\da-f]{3,4}(?::[\da-f]{0,4}){2,7}(?!\w|:\w)`,
  'gi',
);

function judgeEmail(match: RegExpExecArray): Finding | undefined {
  const { input: text, index: at, 1: name = '' } = match;
  const start = text.lastIndexOf(name, at - name.length);
  const end = at + match[0].length;
  return FILE_OR_REMOTE.test(text.slice(start, end)) || isInUrl(text, start)
    ? undefined
    : { type: 'email', start, end };
}

function judgeIpv4(match: RegExpExecArray): Finding | undefined {
  const { 0: address, input: text, index: start } = match;
  if (IMPERSONAL.test(address) || hasVersionCue(text, start)) return undefined;
  return VERSION_LIKE.test(address) && !hasAddressCue(text, start)
    ? undefined
    : wholeMatch('ip_address', match);
}

function judgeIpv6({ 0: written, index: start }: RegExpExecArray): Finding | undefined {
  const address = written.replace(/(?<!:):$/, '');
  const groups = address.split(':').filter(Boolean).length;
  const gaps = address.split('::').length - 1;
  // Two groups around a gap are as likely a slice such as [100::2].
  const isShortened = gaps === 1 && (groups > 2 || /^f[cde]\w\w::\w/i.test(address));
  const isValid = (groups === 8 ? gaps === 0 : isShortened) && /\d/.test(address);
  return isValid ? { type: 'ip_address', start, end: start + address.length } : undefined;
}

export const findEmails = (text: string): Finding[] => scan(text, EMAIL, judgeEmail);
export const findIpv4s = onlyWith(/\.\d{1,3}\.\d/, (text) => scan(text, IPV4, judgeIpv4));
export const findIpv6s = onlyWith(/:[\da-f]{0,4}:/i, (text) => scan(text, IPV6, judgeIpv6));
