/** Collects the values of a statement that is put together from optional filters. */
export class Parameters {
  readonly values: unknown[] = [];

  /** Returns the placeholder that stands for `value`. */
  add(value: unknown): string {
    return `$${this.values.push(value)}`;
  }
}

/** Joins the conditions that are present. */
export const allOf = (...conditions: (string | false | undefined)[]): string =>
  conditions.filter(Boolean).join(' and ') || 'true';
