import { labelOf } from '../../format/words.js';
import { NewPasswordField } from '../../session/new-password-field.js';
import { useChangePassword, useSession } from '../../session/use-session.js';
import { Button } from '../../ui/button.js';
import { ChangeForm } from '../../ui/dialog.js';
import { TextField } from '../../ui/fields.js';
import { Card, Facts } from '../../ui/page.js';
import { toast } from '../../ui/toasts.js';
import { useDraft } from '../../ui/use-draft.js';

const blank = { current_password: '', password: '' };

export function AccountPage() {
  const { member, workspace_id } = useSession();
  const { values, bind, set } = useDraft(blank);
  const change = useChangePassword();
  function onSuccess() {
    toast('Password changed.');
    set(blank);
  }
  return (
    <>
      <Card title="Your account">
        <Facts
          facts={{
            Name: member.name,
            Email: member.email,
            Role: labelOf(member.role),
            Workspace: workspace_id,
          }}
        />
      </Card>
      <Card title="Password" description="Changing it signs you out everywhere else.">
        <ChangeForm change={change} onSubmit={() => change.mutate(values, { onSuccess })}>
          <div className="columns">
            <TextField
              label="Current password"
              type="password"
              autoComplete="current-password"
              isRequired
              {...bind('current_password')}
            />
            <NewPasswordField {...bind('password')} />
          </div>
          <div>
            <Button type="submit" isPending={change.isPending}>
              Change password
            </Button>
          </div>
        </ChangeForm>
      </Card>
    </>
  );
}
