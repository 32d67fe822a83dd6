import { onlyWith, scan, WORD_START, wholeMatch } from '../detector.js';
import { passesMod97 } from './checksums.js';

const COUNTRIES_BY_LENGTH = {
  15: 'NO',
  16: 'BE',
  18: 'DK FI FK FO GL NL SD',
  19: 'MK SI',
  20: 'AT BA EE KZ LT LU MN XK',
  21: 'CH HR LI LV',
  22: 'BG BH CR DE GB GE IE ME RS VA',
  23: 'AE GI IL IQ OM SO TL',
  24: 'AD CZ ES MD PK RO SA SE SK TN VG',
  25: 'LY PT ST',
  26: 'IS TR',
  27: 'BI DJ FR GR IT MC MR SM',
  28: 'AL AZ BY CY DO GT HN HU LB NI PL SV',
  29: 'BR EG PS QA UA',
  30: 'JO KW MU YE',
  31: 'MT SC',
  32: 'LC',
  33: 'RU',
};
const SPACER = '[ \\u00a0-]';
const IBAN = new RegExp(
  `${WORD_START}(?=[a-z]{2}\\d\\d)(?:${Object.entries(COUNTRIES_BY_LENGTH)
    .map(
      ([length, codes]) => `(?:${codes.replaceAll(' ', '|')})(?:${SPACER}?[a-z\\d]){${Number(length) - 2}}`,
    )
    .join('|')})(?![a-z\\d])`,
  'gi',
);

export const findIbans = onlyWith(/\d\d(?<=[a-z]{2}\d\d)/i, (text) =>
  scan(text, IBAN, (match) =>
    passesMod97(match[0].replace(/\W/g, '')) ? wholeMatch('iban', match) : undefined,
  ),
);
