import { type Change, diffWordsWithSpace } from 'diff';
import { useMemo } from 'react';
import { fieldChanges } from './field-changes.js';
import { TextBlock } from './text-block.js';

const removal = (value: string): Change => ({ value, removed: true, added: false, count: 1 });
const addition = (value: string): Change => ({ value, removed: false, added: true, count: 1 });

/** Texts with little in common are marked whole: shared spaces and small words would only be noise. */
function changesOf(before: string, after: string): Change[] {
  const changes = diffWordsWithSpace(before, after, { maxEditLength: 1000 }) ?? [];
  const kept = changes.reduce((sum, part) => sum + (part.added || part.removed ? 0 : part.value.length), 0);
  return kept * 3 >= Math.min(before.length, after.length) && kept > 0
    ? changes
    : [removal(before), addition(after)];
}

function sideOf(changes: Change[], Mark: 'del' | 'ins') {
  let offset = 0;
  return changes
    .filter((part) => part.value && !(Mark === 'del' ? part.added : part.removed))
    .map(({ value, added, removed }) => {
      offset += value.length;
      return added || removed ? <Mark key={offset}>{value}</Mark> : value;
    });
}

interface TextDiffProps {
  before: string;
  after: string;
  labels: [string, string];
}

export function TextDiff({ before, after, labels }: TextDiffProps) {
  const changes = useMemo(() => changesOf(before, after), [before, after]);
  return (
    <div className="columns">
      <TextBlock label={labels[0]}>{sideOf(changes, 'del')}</TextBlock>
      <TextBlock label={labels[1]}>{sideOf(changes, 'ins')}</TextBlock>
    </div>
  );
}

export function FieldDiff({ before, after }: { before: unknown; after: unknown }) {
  const changes = fieldChanges(before, after);
  const isNew = !before;
  if (changes.length === 0) return <p className="muted">No field differs.</p>;
  return (
    <table className="field-diff">
      <thead>
        <tr>
          <th scope="col">Field</th>
          {!isNew && <th scope="col">Before</th>}
          <th scope="col">{isNew ? 'Value' : 'After'}</th>
        </tr>
      </thead>
      <tbody>
        {changes.map((change) => {
          const parts = changesOf(change.before ?? '', change.after ?? '');
          return (
            <tr key={change.path}>
              <th scope="row">{change.path}</th>
              {!isNew && <td>{change.before === null ? '–' : sideOf(parts, 'del')}</td>}
              <td>{isNew || change.after === null ? (change.after ?? '–') : sideOf(parts, 'ins')}</td>
            </tr>
          );
        })}
      </tbody>
    </table>
  );
}
