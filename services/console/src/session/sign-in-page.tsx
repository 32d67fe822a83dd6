import { useState } from 'react';
import { Button } from '../ui/button.js';
import { ChangeForm } from '../ui/dialog.js';
import { TextField } from '../ui/fields.js';
import { useDraft } from '../ui/use-draft.js';
import { Entrance } from './entrance.js';
import { useSignIn } from './use-session.js';

export function SignInPage() {
  const { values, bind } = useDraft({ email: '', password: '', workspace_id: '' });
  const [asksWorkspace, setAsksWorkspace] = useState(false);
  const signIn = useSignIn();
  const submit = () => signIn.mutate({ ...values, workspace_id: values.workspace_id.trim() || undefined });
  return (
    <Entrance title="Sign in">
      <ChangeForm change={signIn} onSubmit={submit}>
        <TextField
          label="Email"
          inputMode="email"
          autoComplete="username"
          autoFocus
          isRequired
          {...bind('email')}
        />
        <TextField
          label="Password"
          type="password"
          autoComplete="current-password"
          isRequired
          {...bind('password')}
        />
        {asksWorkspace && <TextField label="Workspace" autoFocus {...bind('workspace_id')} />}
        <Button type="submit" variant="primary" isPending={signIn.isPending}>
          Sign in
        </Button>
      </ChangeForm>
      <p className="muted small">
        No password yet, or forgotten it? An owner can send you a link, and so can <code>andon invite</code>{' '}
        on the server.
      </p>
      {!asksWorkspace && (
        <button type="button" className="link small" onClick={() => setAsksWorkspace(true)}>
          I belong to several workspaces
        </button>
      )}
    </Entrance>
  );
}
