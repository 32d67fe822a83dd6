import type { Policy, PolicyDraft } from '@andon/schemas/policy';
import { useEffect, useState } from 'react';
import { useNavigate } from 'react-router';
import { labelOf } from '../../format/words.js';
import { useSession } from '../../session/use-session.js';
import { Button } from '../../ui/button.js';
import { ChangeForm } from '../../ui/dialog.js';
import { toast } from '../../ui/toasts.js';
import { useDraft } from '../../ui/use-draft.js';
import { BacktestCard } from '../backtest/backtest-card.js';
import { TryCard } from '../trigger/try-card.js';
import { policyPath, useSavePolicy } from '../use-policies.js';
import { ActionCard } from './action-card.js';
import { Conflict } from './conflict.js';
import { LeaveGuard } from './leave-guard.js';
import { blankPolicy, draftOf, editsOf, formOf } from './policy-form.js';
import { RolloutCard } from './rollout-card.js';
import { NameCard, ScopeCard } from './scope-card.js';
import { TriggerCard } from './trigger-card.js';
import '../policies.css';

interface Props {
  /** As the server has it now. Absent for a new one. */
  policy?: Policy;
  template?: PolicyDraft;
}

/** The mode is far down the form, and decides whether saving touches live responses. */
function SaveSummary({ draft, isEdited }: { draft: PolicyDraft; isEdited: boolean }) {
  return (
    <>
      {labelOf(draft.mode)}: {draft.action.type} on {draft.rollout_pct}% of matches
      {isEdited && <strong> · Unsaved</strong>}
    </>
  );
}

export function PolicyEditor({ policy, template = blankPolicy }: Props) {
  const canSave = useSession().mayChange && !policy?.archived_at;
  // The version that the edits were made to, and the only one that saving may replace.
  const [base, setBase] = useState(policy);
  const form = useDraft(() => formOf(base ?? template));
  const save = useSavePolicy();
  const navigate = useNavigate();

  const draft = draftOf(form.values);
  const edits = editsOf(form.values, base ?? template);
  const isEdited = Object.keys(edits).length > 0;
  const newer = policy && base && policy.version > base.version && !save.isPending ? policy : undefined;

  function startFrom(version: Policy, kept = {}) {
    setBase(version);
    form.set({ ...formOf(version), ...kept });
  }
  if (newer && !isEdited) startFrom(newer);

  function onSuccess(saved: Policy) {
    toast(base ? `Saved as version ${saved.version}.` : 'Policy created.');
    startFrom(saved);
  }

  useEffect(() => {
    if (base && !policy) navigate(policyPath(base.id), { replace: true });
  }, [base, policy, navigate]);

  const change = { isPending: save.isPending, error: newer ? null : save.error };
  const submit = () => canSave && save.mutate({ draft, replaces: base }, { onSuccess });

  return (
    <div className="with-aside">
      <ChangeForm change={change} onSubmit={submit}>
        {newer && base && (
          <Conflict
            base={base}
            newer={newer}
            onResolve={(keep) => {
              save.reset();
              startFrom(newer, keep ? edits : {});
            }}
          />
        )}
        <NameCard form={form} />
        <TriggerCard form={form} />
        <ActionCard form={form} />
        <ScopeCard form={form} />
        <RolloutCard form={form} />
        <div className="card row save-bar">
          <span className="grow muted">
            {!canSave &&
              (policy?.archived_at
                ? 'An archived policy cannot be saved.'
                : 'You can try changes here. Only an owner can save them.')}
            {canSave && <SaveSummary draft={draft} isEdited={isEdited} />}
          </span>
          {base && isEdited && <Button onPress={() => startFrom(base)}>Discard</Button>}
          {canSave && (
            <Button type="submit" variant="primary" isPending={save.isPending} isDisabled={base && !isEdited}>
              {base ? 'Save changes' : 'Create policy'}
            </Button>
          )}
        </div>
      </ChangeForm>
      <div className="stack">
        <BacktestCard
          draft={draft}
          policyId={base?.archived_at ? undefined : base?.id}
          onTriggerChange={(trigger) => form.set({ trigger })}
        />
        <TryCard draft={draft} />
      </div>
      <LeaveGuard when={canSave && isEdited} />
    </div>
  );
}
