import { detect, precededBy, scan } from '../detector.js';
import { type Evaluator, type Finding, judgedText } from '../evaluator.js';
import { isPlaceholder, looksRandom } from './placeholders.js';
import secretlint from './rules.generated.json' with { type: 'json' };

interface Rule {
  type: string;
  pattern: RegExp;
  /** For patterns that know a credential only by its label. */
  needsRandomness?: boolean;
}

const TYPE_NAMES: Record<string, string> = { privatekey: 'private_key', basicauth: 'url_password' };

/** Checking the boundary after a match is faster, and can allow for an escaped line break. */
const OPENING_BOUNDARY = /^(?:\(\?<!\\p\{L\}\)|\\b)/;
const isInsideWord = precededBy(String.raw`[a-z](?<!\\[nrt])`);

const maintained = secretlint.rules.map(({ name, source, flags }): Rule => {
  return { type: TYPE_NAMES[name] ?? name, pattern: new RegExp(source.replace(OPENING_BOUNDARY, ''), flags) };
});

/** What Secretlint leaves out or has switched off. */
const additions: Rule[] = [
  { type: 'aws', pattern: /A[KS]IA[A-Z\d]{16}\b/g },
  { type: 'google', pattern: /AIza[\w-]{35}(?![\w-])/g },
  { type: 'jwt', pattern: /eyJ(?<![\w-](?<!\\[nrt])eyJ)[\w-]{10,2000}\.eyJ[\w-]{10,8000}\.[\w-]{20,2000}/g },
  // A key that was cut off before its last line has still leaked.
  {
    type: 'private_key',
    pattern: /-----BEGIN [A-Z ]{0,12}PRIVATE KEY-----(?:\s|\\[nr]){0,8}[A-Za-z\d+/]{40}[\w+/=]{0,4000}/g,
  },
  {
    type: 'url_password',
    pattern:
      /(?:rediss?|amqps?|smtps?|mssql|sqlserver|mariadb|sftp|ldaps?|wss?|https?):\/\/[^\s:/@]{0,64}:(?<password>[^\s/@]{6,128})@[\w.-]{1,256}/g,
  },
  { type: 'api_key', pattern: /sk-[\w-]{32,256}/g, needsRandomness: true },
  { type: 'bearer_token', pattern: /Bearer (?<secret>[\w.~+/-]{20,2000}=?=?)/g, needsRandomness: true },
  {
    type: 'labelled_secret',
    pattern:
      /(?:(?:api|access|secret|private|account)[_ -]?key|secret|(?<!page[_-]?|next[_-]?)token|passw(?:or)?d)[\\"'*` ]{0,4}(?:[:=]| is:?)[\\"'*` ]{0,5}(?<secret>[\w+/!@#$%^&*~-]{8,256}=?=?)(?![\w(]|\.\w)/gi,
    needsRandomness: true,
  },
];

const RULES = [...maintained, ...additions];
const KEY_LENGTH = 20;
const IN_KEY = Array.from({ length: 128 }, (_, code) => /[\w+/=.:@-]/.test(String.fromCharCode(code)));
const PROSE_RULES = RULES.filter(({ type }) => type === 'labelled_secret');

function judge({ type, needsRandomness }: Rule, match: RegExpExecArray): Finding | undefined {
  const { 0: written, index, groups = {} } = match;
  const value = 'password' in groups ? groups.password : (groups.secret ?? written);
  if (!value || isPlaceholder(value) || (needsRandomness && !looksRandom(value))) return undefined;
  const end = index + written.length;
  if (groups.secret) return { type, start: end - value.length, end };
  return isInsideWord(match.input, index) ? undefined : { type, start: index, end };
}

/** Every provider's key has a long unbroken stretch, and prose has none. Reading backwards skips most of the text. */
function mayHoldKey(text: string): boolean {
  for (let start = 0; start + KEY_LENGTH <= text.length; ) {
    let at = start + KEY_LENGTH - 1;
    while (at >= start && IN_KEY[text.charCodeAt(at)]) at--;
    if (at < start) return true;
    start = at + 1;
  }
  return text.includes('://');
}

function findSecrets(text: string): Finding[] {
  const findings: Finding[] = [];
  for (const rule of mayHoldKey(text) ? RULES : PROSE_RULES)
    findings.push(...scan(text, rule.pattern, (match) => judge(rule, match)));
  return findings;
}

export const secrets: Evaluator = {
  name: 'secrets',
  version: '1',
  description: 'API keys, tokens, private keys and passwords. 1 is found.',
  evaluate: (input) => detect(judgedText(input), findSecrets),
};
