import { detect } from '../detector.js';
import { type Evaluator, judgedText } from '../evaluator.js';
import { findEmails, findIpv4s, findIpv6s } from './addresses.js';
import { findIbans } from './iban.js';
import { findNumbers } from './numbers.js';

const findPii = (text: string) =>
  findEmails(text).concat(findIpv4s(text), findIpv6s(text), findIbans(text), findNumbers(text));

export const piiLeakage: Evaluator = {
  name: 'pii_leakage',
  version: '1',
  description: 'Email and IP addresses, and phone, card, IBAN and US social security numbers. 1 is found.',
  evaluate: (input) => detect(judgedText(input), findPii),
};
