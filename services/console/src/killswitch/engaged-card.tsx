import { describeScope } from '@andon/schemas/killswitch';
import { Play } from 'lucide-react';
import { useState } from 'react';
import { useSession } from '../session/use-session.js';
import { Button } from '../ui/button.js';
import { Confirm } from '../ui/confirm.js';
import { TextField } from '../ui/fields.js';
import { Card, Facts } from '../ui/page.js';
import { Moment } from '../ui/time.js';
import { type EngagedSwitch, useRelease } from './use-killswitch.js';

export function EngagedCard({
  engaged: { scope, reason, engaged_by, engaged_at },
}: {
  engaged: EngagedSwitch;
}) {
  const { mayChange } = useSession();
  const [releaseReason, setReleaseReason] = useState<string>();
  const release = useRelease();
  const button = mayChange && (
    <Button variant="good" icon={Play} onPress={() => setReleaseReason('')}>
      Release…
    </Button>
  );
  return (
    <Card title={`Engaged for ${describeScope(scope)}`} actions={button}>
      <Facts facts={{ By: engaged_by.name, Since: <Moment time={engaged_at} />, Reason: reason }} />
      {releaseReason !== undefined && (
        <Confirm
          title={`Release the switch for ${describeScope(scope)}?`}
          submitLabel="Release"
          variant="primary"
          done="The kill-switch is released."
          change={release}
          input={{ scope, reason: releaseReason.trim() || undefined }}
          onClose={() => setReleaseReason(undefined)}
        >
          <p className="muted">Policies there enforce again, unless another switch covers them.</p>
          <TextField label="Reason (optional)" autoFocus value={releaseReason} onChange={setReleaseReason} />
        </Confirm>
      )}
    </Card>
  );
}
