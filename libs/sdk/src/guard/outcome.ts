import type { Report } from '../calls.js';
import type { Edits, Format } from './format.js';

export type Outcome<Value> = { report: Report } & (
  | { kind: 'released'; value: Value }
  | { kind: 'edited'; value: Value | undefined; edits: Edits }
  | { kind: 'withheld'; value: Value | undefined; text: string }
);

export function bodyAfter<Body>(outcome: Outcome<Body>, format: Format<Body>): Body {
  if (outcome.kind === 'released') return outcome.value;
  const { value } = outcome;
  return outcome.kind === 'edited'
    ? format.edited(value, outcome.edits)
    : format.withheld(value, outcome.text);
}
