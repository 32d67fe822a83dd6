import type { EvaluatorInput } from '@andon/evaluators';
import type { Line } from '@andon/text-files';

/** Passages are joined, and other structured values are judged as their JSON. */
function textOf(value: unknown): string | null {
  if (value === undefined || value === null) return null;
  if (typeof value === 'string') return value;
  const isPassages = Array.isArray(value) && value.every((item) => typeof item === 'string');
  return isPassages ? value.join('\n\n') : JSON.stringify(value);
}

export function readCase(
  { number, text, problem }: Line,
  boundary?: EvaluatorInput['boundary'],
): EvaluatorInput | { error: string } {
  if (problem) return { error: `line ${number} ${problem}` };
  let fields: unknown;
  try {
    fields = JSON.parse(text);
  } catch {
    return { error: `line ${number} is not JSON. Write one object a line.` };
  }
  if (typeof fields !== 'object' || fields === null || !('input' in fields || 'output' in fields))
    return { error: `line ${number} is not an object with "input" or "output".` };
  const { input, output, context }: { input?: unknown; output?: unknown; context?: unknown } = fields;
  const texts = { input: textOf(input), output: textOf(output), context: textOf(context) };
  return { boundary: boundary ?? (texts.output ? 'output' : 'input'), ...texts };
}
