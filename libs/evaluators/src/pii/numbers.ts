// Cards, social security numbers and phone numbers: digits that only their shape and their neighbours tell apart.
import { onlyWith, scan, wholeMatch } from '../detector.js';
import type { Finding } from '../evaluator.js';
import { passesLuhn } from './checksums.js';
import {
  hasCardCue,
  hasPhoneCue,
  hasPhoneLabelAfter,
  hasSsnCue,
  isLabelledOtherwise,
  isQuantity,
} from './cues.js';

/** A space or a dash, typographic ones included. */
const SEP = String.raw`[ \u00a0\u202f\u2010-\u2013-]`;
/** Not inside a word, a code such as INV-1234, a decimal or a path. */
const START = String.raw`(?<![\w/+](?<!\\[nrt])|\w-|\d[.:])`;
const END = String.raw`(?![\w@]|[-.:/]\d)`;
const EXTENSION = String.raw`(?: ?(?:x|ext\.? ?)\d{1,5})?`;
const standalone = (first: string, pattern: string) =>
  new RegExp(`(?=${first})${START}(?:${pattern})${END}`, 'g');

const SEVEN_DIGITS = /\d(?:\D{0,2}\d){6}/;

const CARD = standalone(
  '\\d',
  String.raw`\d{12,19}|\d{4}(${SEP}|\.)(?:\d{6}\1\d{4,5}|\d{4}\1\d{4}(?:\1\d{4}(?:\1\d{3})?|\1\d{1,3})?)`,
);
const ISSUED = /^(?:4\d{15}|(?:5[1-5]|2[2-7]|35|6[025])\d{14}|64[4-9]\d{13}|3[47]\d{13}|3[068]\d{12})$/;
const SSN = standalone('\\d', String.raw`\d{3}(${SEP}|\.|)\d\d\1\d{4}`);
const NEVER_ISSUED = /^(?:000|666|\d{3}00|\d{5}0000)/;

const NORTH_AMERICAN = standalone(
  '[\\d(+]',
  String.raw`(?:(?:\+|00)?1(?:${SEP}|\.)?)?(?:\(\d{3}\)${SEP}?\d{3}(?:${SEP}|\.)|[2-9]\d\d(${SEP}|\.)\d{3}\1)\d{4}${EXTENSION}`,
);
const ANY_PHONE = standalone(
  '[\\d(+]',
  String.raw`(?:\+(?: (?=\d{1,3}\D))?|\(\+?(?=\d{1,5}\)))?\d(?:(?:${SEP}|\.| ?\((?=\d{1,5}\))|\)${SEP}?)?\d){6,16}${EXTENSION}`,
);
const INTERNATIONAL = /^\(?\+ ?[1-9]/;
/** A trunk prefix and an area code, set apart from the rest. */
const NATIONAL = /^\(?0[1-9]\d{0,3}\)?[^\d)]\d{2,}/;
const DATE_OR_DECIMAL =
  /^(?:(?:19|20)\d\d\D[01]?\d\D[0-3]?\d(?: \d\d)?|[0-3]?\d\D[0-3]?\d\D(?:19|20)\d\d(?: \d\d)?|(?:(?:19|20)\d\d\D?){2,4}|\+?\d+\.\d+|\+?\d{1,3}(?:\D\d{3})*\D000\D000|\d\d?\.\d\d\D\d\d?\.\d\d|\d{5}-\d{4})$/;
const DOTTED_QUAD = /^\d{1,3}(?:\.\d{1,3}){3}$/;

const digitsOf = (written: string) => written.replace(/ ?(?:x|ext).*|\D/g, '');

function judgeCard(match: RegExpExecArray): Finding | undefined {
  const { input: text, index: start } = match;
  // A security code may follow the sixteen digits as if it were a fifth group.
  const readings = match[1] && match[0].length === 23 ? [match[0].slice(0, 19), match[0]] : [match[0]];
  const card = readings.find((written) => {
    const digits = digitsOf(written);
    if (!passesLuhn(digits) || /^0+$/.test(digits)) return false;
    return (ISSUED.test(digits) || hasCardCue(text, start)) && !isLabelledOtherwise(text, start);
  });
  return card ? { type: 'credit_card', start, end: start + card.length } : undefined;
}

function judgeSsn(match: RegExpExecArray): Finding | undefined {
  const { input: text, index: start } = match;
  if (NEVER_ISSUED.test(digitsOf(match[0]))) return undefined;
  const isUsualForm = /^[0-8]\d\d[^\s.\d]/.test(match[0]);
  const isSsn = hasSsnCue(text, start) || (isUsualForm && !hasPhoneCue(text, start));
  return isSsn && !isLabelledOtherwise(text, start) ? wholeMatch('ssn', match) : undefined;
}

function looksLikePhone({ 0: written, input: text, index: start }: RegExpExecArray): boolean {
  const digits = digitsOf(written).length;
  if (digits > 15 || DATE_OR_DECIMAL.test(written) || DOTTED_QUAD.test(written)) return false;
  if (INTERNATIONAL.test(written) && digits >= 9) return true;
  if (NATIONAL.test(written) && (digits === 10 || digits === 11)) return true;
  return digits <= 13 && (hasPhoneCue(text, start) || hasPhoneLabelAfter(text, start + written.length));
}

function asPhone(match: RegExpExecArray): Finding | undefined {
  const finding = wholeMatch('phone', match);
  const { start, end } = finding;
  return isLabelledOtherwise(match.input, start) || isQuantity(match.input, start, end) ? undefined : finding;
}

export const findNumbers = onlyWith(SEVEN_DIGITS, (text) => [
  ...scan(text, CARD, judgeCard),
  ...scan(text, SSN, judgeSsn),
  ...scan(text, NORTH_AMERICAN, asPhone),
  ...scan(text, ANY_PHONE, (match) => (looksLikePhone(match) ? asPhone(match) : undefined)),
]);
