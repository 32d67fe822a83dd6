import { useLocation, useNavigate } from 'react-router';
import { hasStatus } from '../api/request.js';
import { Button, LinkButton } from '../ui/button.js';
import { ChangeForm } from '../ui/dialog.js';
import { TextField } from '../ui/fields.js';
import { Notice } from '../ui/notice.js';
import { Loaded } from '../ui/states.js';
import { useDraft } from '../ui/use-draft.js';
import { Entrance } from './entrance.js';
import { NewPasswordField } from './new-password-field.js';
import { type Invitee, useAcceptInvitation, useInvitation } from './use-session.js';

function JoinForm({ token, invitee }: { token: string; invitee: Invitee }) {
  const { values, bind } = useDraft({ name: '', password: '' });
  const accept = useAcceptInvitation();
  const navigate = useNavigate();
  const submit = () =>
    accept.mutate(
      { token, password: values.password, name: values.name.trim() || undefined },
      { onSuccess: () => navigate('/', { replace: true }) },
    );
  return (
    <ChangeForm change={accept} onSubmit={submit}>
      <p className="muted">
        Choose a password to join the workspace <strong>{invitee.workspace_id}</strong> as {invitee.role}.
      </p>
      <TextField label="Email" autoComplete="username" value={invitee.email} isReadOnly />
      <TextField label="Name (optional)" autoComplete="name" autoFocus {...bind('name')} />
      <NewPasswordField {...bind('password')} />
      <Button type="submit" variant="primary" isPending={accept.isPending}>
        Join
      </Button>
    </ChangeForm>
  );
}

export function JoinPage() {
  // The token follows the #, which browsers send to no server and so to no log.
  const token = useLocation().hash.slice(1);
  const invitation = useInvitation(token);
  return (
    <Entrance title="Welcome to Andon">
      {hasStatus(invitation.error, 404) ? (
        <>
          <Notice tone="warn">{invitation.error.message}</Notice>
          <LinkButton to="/">Go to sign-in</LinkButton>
        </>
      ) : (
        <Loaded query={invitation}>{(invitee) => <JoinForm token={token} invitee={invitee} />}</Loaded>
      )}
    </Entrance>
  );
}
