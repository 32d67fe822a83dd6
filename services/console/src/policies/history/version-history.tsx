import { type Policy, specOf } from '@andon/schemas/policy';
import { History } from 'lucide-react';
import { useState } from 'react';
import { labelOf } from '../../format/words.js';
import { useSession } from '../../session/use-session.js';
import { Badge } from '../../ui/badges.js';
import { Button } from '../../ui/button.js';
import { Confirm } from '../../ui/confirm.js';
import { FieldDiff } from '../../ui/diff.js';
import { Card } from '../../ui/page.js';
import { Loaded, LoadMore } from '../../ui/states.js';
import { Moment } from '../../ui/time.js';
import { usePolicyVersions, useSavePolicy } from '../use-policies.js';

export function VersionHistory({ policy }: { policy: Policy }) {
  const { mayChange } = useSession();
  const versions = usePolicyVersions(policy.id);
  const [toRestore, setToRestore] = useState<Policy>();
  const save = useSavePolicy();

  function controlsOf(version: Policy) {
    if (version.version >= policy.version) return <Badge tone="good">Current</Badge>;
    if (!mayChange || policy.archived_at) return null;
    return (
      <Button icon={History} onPress={() => setToRestore(version)}>
        Restore…
      </Button>
    );
  }

  return (
    <>
      <Loaded query={versions}>
        {(items) =>
          items.map(({ version, event, actor, time, policy: after, previous }) => (
            <Card
              key={version}
              title={`Version ${version}`}
              description={
                <>
                  {labelOf(event.replace('policy.', ''))} by {actor.name}, <Moment time={time} />
                </>
              }
              actions={controlsOf(after)}
            >
              <FieldDiff before={previous} after={after} />
            </Card>
          ))
        }
      </Loaded>
      <LoadMore query={versions} />
      {toRestore && (
        <Confirm
          title={`Restore version ${toRestore.version}?`}
          submitLabel="Restore"
          variant="primary"
          done={`Version ${toRestore.version} is restored.`}
          wide
          change={save}
          input={{ draft: specOf(toRestore), replaces: policy }}
          onClose={() => setToRestore(undefined)}
        >
          <p>These changes take effect at once, as version {policy.version + 1}.</p>
          <FieldDiff before={policy} after={toRestore} />
        </Confirm>
      )}
    </>
  );
}
