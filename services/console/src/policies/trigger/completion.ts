import { triggerFields } from '@andon/engine';
import { errorTypes } from '@andon/schemas/vocabulary';

export interface Completion {
  text: string;
  description: string;
}

interface Completions {
  /** The range of the source that a choice replaces. */
  start: number;
  end: number;
  choices: Completion[];
}

const choicesOf = (descriptions: Record<string, string>): Completion[] =>
  Object.entries(descriptions).map(([text, description]) => ({ text, description }));

const operators = choicesOf({
  '=': 'Equals',
  '!=': 'Differs from',
  '>': 'Is above',
  '<': 'Is below',
  contains: 'Has this text or item',
  matches: 'Has a match for a regular expression',
  in: 'Is one of a list',
});

const joiners = choicesOf({ and: 'Both hold', or: 'Either holds' });
const errorTypeChoices = errorTypes.map((type) => ({ text: `"${type}"`, description: 'Error type' }));
const fields = triggerFields.map(({ path, type, description }) => ({
  text: type === 'any' ? `${path}.` : path,
  description,
}));

const strings = /"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'/g;
const startOfCondition = /(^|\(|(^|[\s()])(and|or|not))\s*$/i;
const errorTypeValue = /span\.error_type\s*(!?==?|in\s*\[(\s*"\w*"\s*,)*)\s*("?\w*)$/i;

/** What can follow `before`, which holds no open string. */
function choicesAfter(before: string, scores: Completion[]): Completion[] {
  if (startOfCondition.test(before)) return [...scores, ...fields];
  if (/([=<>,[]|\s(in|contains|matches))\s*$/i.test(before) || !/\s$/.test(before)) return [];
  return startOfCondition.test(before.replace(/\S+\s+$/, '')) ? operators : joiners;
}

export function completionsAt(
  source: string,
  caret: number,
  evaluators: { name: string; description?: string }[],
): Completions {
  const head = source.slice(0, caret);
  const errorType = errorTypeValue.exec(head)?.[3];
  const typed = errorType ?? /[\w.]*$/.exec(head)?.[0] ?? '';
  const start = caret - typed.length;
  const end =
    caret + ((errorType === undefined ? /^[\w.]*/ : /^\w*"?/).exec(source.slice(caret))?.[0].length ?? 0);
  const before = head.slice(0, start).replace(strings, 'text');
  const scores = evaluators.map(({ name, description }) => ({
    text: `eval_score.${name}`,
    description: description ?? 'Score',
  }));

  let all = errorTypeChoices;
  if (errorType === undefined) all = /["'“‘]/.test(before) ? [] : choicesAfter(before, scores);
  const wanted = typed.toLowerCase();
  if (all.some(({ text }) => text === wanted)) return { start, end, choices: [] };
  const leads = ({ text }: Completion) => Number(text.startsWith(wanted));
  return {
    start,
    end,
    choices: all.filter(({ text }) => text.includes(wanted)).sort((a, b) => leads(b) - leads(a)),
  };
}
