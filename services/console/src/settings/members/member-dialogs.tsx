import type { Member } from '@andon/schemas/identity';
import { type Role, roles } from '@andon/schemas/vocabulary';
import { useState } from 'react';
import { optionsOf } from '../../format/words.js';
import { Radios } from '../../ui/choices.js';
import { Confirm } from '../../ui/confirm.js';
import { FormDialog } from '../../ui/dialog.js';
import { TextField } from '../../ui/fields.js';
import { useDraft } from '../../ui/use-draft.js';
import { type Invitation, useChangeRole, useInviteMember } from './use-members.js';

const descriptions: Record<Role, string> = {
  owner: 'Changes everything, and decides reviews.',
  member: 'Reads traces, policies and the queue.',
  viewer: 'Reads everything, and exports the audit log.',
};

const roleOptions = optionsOf(roles).map((option) => ({ ...option, description: descriptions[option.id] }));

export function InviteDialog({ onInvited, onClose }: { onInvited(link: Invitation): void; onClose(): void }) {
  const { values, bind } = useDraft<{ email: string; role: Role }>({ email: '', role: 'member' });
  const invite = useInviteMember();
  const submit = () => invite.mutate(values, { onSuccess: ({ invitation }) => onInvited(invitation) });
  return (
    <FormDialog
      title="Invite a member"
      submitLabel="Create invitation"
      change={invite}
      onSubmit={submit}
      onClose={onClose}
    >
      <TextField label="Email" type="email" autoFocus isRequired {...bind('email')} />
      <Radios label="Role" look="cards" options={roleOptions} {...bind('role')} />
    </FormDialog>
  );
}

export function RoleDialog({ member, onClose }: { member: Member; onClose(): void }) {
  const [role, setRole] = useState(member.role);
  return (
    <Confirm
      title={`Role of ${member.email}`}
      submitLabel="Change role"
      variant="primary"
      done="Role changed."
      change={useChangeRole()}
      input={{ ...member, role }}
      onClose={onClose}
    >
      <Radios label="Role" hideLabel look="cards" options={roleOptions} value={role} onChange={setRole} />
    </Confirm>
  );
}
