export const prettyJson = (value: unknown): string => JSON.stringify(value, null, 2) ?? '';

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** Why the text is not JSON, or null. Empty text is left to a field's own `isRequired`. */
export function jsonProblem(text: string): string | null {
  try {
    if (text !== '') JSON.parse(text);
    return null;
  } catch (error) {
    return `This is not JSON: ${error instanceof Error ? error.message : error}`;
  }
}
