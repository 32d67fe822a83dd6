import { describeScope, overlaps } from '@andon/schemas/killswitch';
import { OctagonPause } from 'lucide-react';
import { useState } from 'react';
import { counted } from '../format/numbers.js';
import { usePlaces } from '../overview/use-overview.js';
import { usePolicies } from '../policies/use-policies.js';
import { ActionBadge } from '../ui/badges.js';
import { Button } from '../ui/button.js';
import { SuggestField } from '../ui/choices.js';
import { Confirm } from '../ui/confirm.js';
import { ChangeForm } from '../ui/dialog.js';
import { TextField } from '../ui/fields.js';
import { Notice } from '../ui/notice.js';
import { Card, Facts } from '../ui/page.js';
import { Loaded } from '../ui/states.js';
import { useDraft } from '../ui/use-draft.js';
import { type SwitchRequest, useEngage } from './use-killswitch.js';

function AffectedPolicies({ scope }: SwitchRequest) {
  return (
    <Loaded query={usePolicies()}>
      {(policies) => {
        const affected = policies.filter(
          (policy) => policy.mode === 'enforce' && overlaps(policy.scope, scope),
        );
        if (affected.length === 0) return <Notice tone="warn">No enforcing policy covers this scope.</Notice>;
        return (
          <>
            <p>{counted(affected.length, 'policy', 'policies')} will stop enforcing:</p>
            <ul className="card divided affected" aria-label="Affected policies">
              {affected.map(({ id, name, action }) => (
                <li key={id} className="row spread">
                  <span className="truncate">{name}</span>
                  <ActionBadge type={action.type} />
                </li>
              ))}
            </ul>
          </>
        );
      }}
    </Loaded>
  );
}

export function EngageCard({ isEngaged }: { isEngaged: boolean }) {
  const { values, bind } = useDraft({ project: '', environment: '', reason: '' });
  const [asked, setAsked] = useState<SwitchRequest>();
  const { projects, environments } = usePlaces();
  const engage = useEngage();
  const scope = {
    project: values.project.trim() || undefined,
    environment: values.environment.trim() || undefined,
  };
  // With Postgres down no names are known, and none is doubted.
  const isUnseen = (name: string | undefined, known: string[]) =>
    name && known.length > 0 && !known.includes(name);
  const unseen = [
    isUnseen(scope.project, projects) && `project ${scope.project}`,
    isUnseen(scope.environment, environments) && `environment ${scope.environment}`,
  ].filter(Boolean);
  return (
    <Card
      title={isEngaged ? 'Engage for another scope' : 'Engage'}
      description="Leave both fields empty to cover the whole workspace."
    >
      <ChangeForm change={engage} onSubmit={() => setAsked({ scope, reason: values.reason })}>
        <div className="columns">
          <SuggestField
            label="Project"
            placeholder="All projects"
            suggestions={projects}
            {...bind('project')}
          />
          <SuggestField
            label="Environment"
            placeholder="All environments"
            suggestions={environments}
            {...bind('environment')}
          />
        </div>
        <TextField
          label="Reason"
          hint="Goes into the audit log and the owners’ email."
          rows={2}
          isRequired
          {...bind('reason')}
        />
        <div>
          <Button type="submit" variant="danger" icon={OctagonPause}>
            Engage kill-switch…
          </Button>
        </div>
      </ChangeForm>
      {asked && (
        <Confirm
          title={`Stop enforcement for ${describeScope(asked.scope)}?`}
          submitLabel="Engage"
          done="The kill-switch is engaged."
          change={engage}
          input={asked}
          onClose={() => setAsked(undefined)}
        >
          {unseen.length > 0 && (
            <Notice tone="warn">No trace is known from {unseen.join(' or ')}. Check the spelling.</Notice>
          )}
          <AffectedPolicies scope={asked.scope} />
          <p className="muted">
            Until it is released, what they would have stopped goes through. Every owner is emailed.
          </p>
          <Facts facts={{ Reason: asked.reason }} />
        </Confirm>
      )}
    </Card>
  );
}
