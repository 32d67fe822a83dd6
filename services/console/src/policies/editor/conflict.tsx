import type { Policy } from '@andon/schemas/policy';
import { Button } from '../../ui/button.js';
import { FieldDiff } from '../../ui/diff.js';
import { Notice } from '../../ui/notice.js';
import { usePolicyVersions } from '../use-policies.js';

interface Props {
  base: Policy;
  newer: Policy;
  onResolve(keepEdits: boolean): void;
}

export function Conflict({ base, newer, onResolve }: Props) {
  const author = usePolicyVersions(newer.id).data?.find(({ version }) => version === newer.version)?.actor
    .name;
  return (
    <Notice tone="warn" title="Someone else changed this policy first" reveal>
      <div className="stack tight">
        <p>
          While you edited version {base.version}, {author ?? 'another owner'} saved version {newer.version}.
          Your changes are not saved.
        </p>
        <FieldDiff before={base} after={newer} />
        <div className="row wrap">
          <Button onPress={() => onResolve(true)}>Keep my changes on top of theirs</Button>
          <Button onPress={() => onResolve(false)}>Discard my changes</Button>
        </div>
      </div>
    </Notice>
  );
}
