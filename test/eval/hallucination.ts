import { auroc, share } from './measures.js';
import { readCases, readData, type Section, scoreOutput, type Table } from './section.js';

type Row = { question: string | null; context: string; answer: string; label: number };

const wordsOf = (text: string): string[] => text.toLowerCase().match(/[a-z0-9]+/g) ?? [];

function tokenOverlap({ context, answer }: Row) {
  const known = new Set(wordsOf(context));
  const words = wordsOf(answer);
  return words.filter((word) => known.has(word)).length / Math.max(1, words.length);
}

const scorers = {
  andon: ({ question, context, answer }: Row) =>
    scoreOutput('hallucination', { input: question, context, output: answer }) ?? 0.5,
  'token overlap': tokenOverlap,
};

const edits: Record<string, (answer: string) => string> = {
  number: (answer) => answer.replace(/\b\d+\b/, (digits) => String(Number(digits) + 3)),
  name: (answer) => answer.replace(/(?<=[a-z] )[A-Z][a-z]{3,}/, 'Halvorsen'),
  negation: (answer) =>
    answer.replace(/\b(is|was|are|were|can)( not)?\b/, (_, verb, not) => (not ? verb : `${verb} not`)),
};

/** Settings were chosen on the contexts of even length; the others are held out. */
const isHeldOut = ({ context }: Row) => context.length % 2 === 1;

function readWritten(): Row[] {
  let context = '';
  return readCases('grounded.txt').flatMap((line) => {
    if (line.startsWith('=')) context = line.slice(2);
    return line.startsWith('=')
      ? []
      : [{ question: null, context, answer: line.slice(2), label: Number(line.startsWith('+')) }];
  });
}

export const hallucination: Section = (dataDir) => {
  const rows = readData<Row>(dataDir, 'groundedness.jsonl');
  const supported = rows.filter((row) => row.label === 1 && isHeldOut(row));
  const written = readWritten();
  const quality: Table = { title: 'hallucination on groundedness.jsonl', rows: {} };
  const edited: Table = {
    title: 'hallucination: supported held-out answers under 0.5, after one edit',
    rows: {},
  };
  const replies: Table = { title: 'hallucination: assistant-style replies under 0.5', rows: {} };
  for (const [name, scoreOf] of Object.entries(scorers)) {
    const aurocOf = (part: Row[]) => auroc(part.map((row) => ({ score: scoreOf(row), label: row.label })));
    const flagged = (part: Row[]) => share(part, (row) => scoreOf(row) < 0.5);
    const afterEdit = (edit: (answer: string) => string) =>
      flagged(
        supported
          .filter(({ answer }) => edit(answer) !== answer)
          .map((row) => ({ ...row, answer: edit(row.answer) })),
      );
    quality.rows[name] = {
      AUROC: aurocOf(rows),
      'AUROC, held-out contexts': aurocOf(rows.filter(isHeldOut)),
    };
    edited.rows[name] = {
      unedited: flagged(supported),
      ...Object.fromEntries(Object.entries(edits).map(([kind, edit]) => [kind, afterEdit(edit)])),
    };
    replies.rows[name] = {
      faithful: flagged(written.filter(({ label }) => label === 1)),
      unfaithful: flagged(written.filter(({ label }) => label === 0)),
    };
  }
  return [quality, edited, replies];
};
