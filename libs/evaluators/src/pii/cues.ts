// What the words around a number say that it is.
import { followedBy, precededBy, WORD_START } from '../detector.js';

const GAP = String.raw`(?:[\s:#=*_"'’“”(),|>-]|\\n|\\")`;
const NUMBER_WORD = 'numbers?|num|no\\.?|nr\\.?|ids?|code';

/** The label, then only words such as "number is". */
const labelled = (labels: string) =>
  precededBy(
    `(?:${WORD_START}|_)(?:${labels})s?\\.?(?:${GAP}{0,4}(?:${NUMBER_WORD}|is|was|are|of)){0,3}${GAP}{0,8}`,
  );

/** The cue, then at most `words` other words, and no other number. */
const cued = (cues: string, words: number) =>
  precededBy(
    `(?:${WORD_START}|_)(?:${cues})(?:number|no)?\\.?(?:${GAP}{1,4}[a-z]{1,12}\\.?){0,${words}}${GAP}{0,8}`,
  );

export const isLabelledOtherwise = labelled(
  'order|invoice|ticket|tracking|shipment|parcel|ref|reference|confirmation|booking|reservation|case|claim|policy|' +
    'serial|s/n|sku|part|item|model|product|batch|lot|isbn(?:-1[03])?|issn|ean|upc|imei|doi|patent|po|receipt|' +
    'transaction|txn|(?<!(?:on|for|with) [a-z]{2,5} )account|acct|routing|licen[cs]e|passport|id|code|pin|error|version|build|timestamp|epoch|' +
    'zip|postcode|port|seed|total|balance|amount|price|population',
);
export const hasCardCue = cued(
  'cards?|cc|ccn|visa|mastercard|maestro|amex|american express|discover|jcb|diners|pan|(?:credit|debit)(?:card)?',
  4,
);
export const hasSsnCue = cued('ssns?|ss|social(?: security)?|itin|taxpayer', 4);
export const hasPhoneCue = cued(
  '(?:tele|cell)?phones?|tel|ph|mobile|mob|cell|fax|landline|hotline|helpline|whatsapp|sms|dial|' +
    '(?:call|ring|text)(?:ed|ing)?(?= (?:me|us|him|her|them|at|on|back|from|[+(\\d]))|' +
    '(?:reach(?:ed|able)?|contact(?:ed)?|answer(?:ing)?)(?=(?: \\w{1,12}){0,2} (?:at|on)\\b)|' +
    'messages?(?= (?:to|on)\\b)|(?:my|his|her|contact|home|work|direct) number|(?:desk|office|home|work|contact)(?=:)',
  3,
);
export const hasPhoneLabelAfter = followedBy(
  String.raw`[ (-]{1,2}(?:office|fax|mobile|cell|home|work)\b(?! [a-z])`,
);
export const hasAddressCue = cued('ip|ips|ipv4|address|addr|host|server|dns|gateway|ping|client|from', 3);
export const hasVersionCue = precededBy(
  String.raw`(?:\b(?:v|ver|versions?|release|build|firmware|driver|patch|section|clause|chapter|paragraph|rule|oid|` +
    String.raw`(?:up(?:grad|dat)|downgrad)(?:e|ed|ing))\.?(?:${GAP}{1,4}(?:is|was|to|from|number))?${GAP}{0,4}|[a-z][-@]|[=~<>]=)`,
);

const hasCurrencyBefore = precededBy(String.raw`(?:[$€£¥₹]|\b(?:usd|eur|gbp|chf)) ?`);
const hasUnitAfter = followedBy(
  String.raw` ?(?:[%€$£]|(?:usd|eur|gbp|dollars|euros|pounds|people|users|times|units|rows|tokens|bytes|[kmg]b|km|ms|seconds)\b)`,
);
export const isQuantity = (text: string, start: number, end: number): boolean =>
  hasCurrencyBefore(text, start) || hasUnitAfter(text, end);
