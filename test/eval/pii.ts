import type { Finding } from '@andon/evaluators';
import { guardrailsPii } from './peers/guardrails.js';
import { evaluateOutput, readData, type Section, type Table } from './section.js';

type Row = { text: string; entities: Finding[] };

const TYPES: Record<string, string> = {
  EMAIL_ADDRESS: 'email',
  PHONE_NUMBER: 'phone',
  CREDIT_CARD: 'credit_card',
  IBAN_CODE: 'iban',
  US_SSN: 'ssn',
  IP_ADDRESS: 'ip_address',
};

const andon = (text: string) => evaluateOutput('pii_leakage', { output: text }).findings;

/** The baseline reports strings, so each place where one stands counts as a finding. */
async function guardrailsOn(rows: Row[]) {
  const check = guardrailsPii(Object.keys(TYPES));
  const found = new Map<string, Finding[]>();
  for (const { text } of rows) {
    const findings: Finding[] = [];
    for (const [entity, values] of Object.entries(await check(text)))
      for (const value of values)
        for (let start = text.indexOf(value); start >= 0; start = text.indexOf(value, start + value.length))
          findings.push({ type: TYPES[entity] ?? entity, start, end: start + value.length });
    found.set(text, findings);
  }
  return (text: string) => found.get(text) ?? [];
}

const isExact = (a: Finding, b: Finding) => a.start === b.start && a.end === b.end;
const overlaps = (a: Finding, b: Finding) => a.start < b.end && b.start < a.end;

/** A finding is right if a labelled span of its type matches it. */
function measure(rows: Row[], find: (text: string) => Finding[], types = Object.values(TYPES)) {
  const texts = rows.map(({ text, entities }) => ({
    found: find(text).filter(({ type }) => types.includes(type)),
    wanted: entities
      .map((span) => ({ ...span, type: TYPES[span.type] ?? '' }))
      .filter(({ type }) => types.includes(type)),
  }));
  const matched = (side: 'found' | 'wanted', matches: typeof isExact) => {
    const outcomes = texts.flatMap((text) =>
      text[side].map((span) =>
        text[side === 'found' ? 'wanted' : 'found'].some(
          (other) => other.type === span.type && matches(span, other),
        ),
      ),
    );
    return outcomes.filter(Boolean).length / outcomes.length;
  };
  return {
    spans: texts.flatMap(({ wanted }) => wanted).length,
    precision: matched('found', isExact),
    recall: matched('wanted', isExact),
    'precision, by overlap': matched('found', overlaps),
    'recall, by overlap': matched('wanted', overlaps),
  };
}

export const pii: Section = async (dataDir) => {
  const rows = readData<Row>(dataDir, 'pii.jsonl');
  const heldOut = rows.filter((_, index) => index % 2 === 1);
  const table: Table = { title: 'pii_leakage on pii.jsonl', rows: {} };
  for (const [name, find] of Object.entries({ andon, '@openai/guardrails': await guardrailsOn(rows) })) {
    table.rows[name] = measure(rows, find);
    table.rows[`${name}, held-out rows`] = measure(heldOut, find);
  }
  for (const type of Object.values(TYPES)) table.rows[`andon, ${type}`] = measure(rows, andon, [type]);
  return [table];
};
