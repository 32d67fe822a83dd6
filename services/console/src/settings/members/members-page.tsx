import type { Member } from '@andon/schemas/identity';
import { formatMoment } from '../../format/time.js';
import { labelOf } from '../../format/words.js';
import { useSession } from '../../session/use-session.js';
import { Badge, Status } from '../../ui/badges.js';
import { Confirm } from '../../ui/confirm.js';
import { RowMenu } from '../../ui/menu.js';
import { Card } from '../../ui/page.js';
import { Loaded } from '../../ui/states.js';
import { type Column, Table } from '../../ui/table.js';
import { Ago } from '../../ui/time.js';
import { toastError } from '../../ui/toasts.js';
import { AddButton } from '../add-button.js';
import { ShownOnce } from '../shown-once.js';
import { useDialog } from '../use-dialog.js';
import { InviteDialog, RoleDialog } from './member-dialogs.js';
import {
  type Invitation,
  type ListedMember,
  useMembers,
  useNewLink,
  useRemoveMember,
} from './use-members.js';

function SignIn({ has_password, invitation_expires_at }: ListedMember) {
  if (has_password) return <Status tone="good">Joined</Status>;
  const isInvited = invitation_expires_at !== null && Date.parse(invitation_expires_at) > Date.now();
  return isInvited ? <Status tone="warn">Invited</Status> : <Status tone="neutral">No password</Status>;
}

export function MembersPage() {
  const session = useSession();
  const { open, show, close } = useDialog<{ invite: true; link: Invitation; role: Member; remove: Member }>();
  const newLink = useNewLink();
  const remove = useRemoveMember();

  const actionsOf = (member: Member) => ({
    'Change role…': () => show({ role: member }),
    'Create a sign-in link': () =>
      newLink.mutate(member, { onSuccess: (link) => show({ link }), onError: toastError }),
    'Remove…': () => show({ remove: member }),
  });

  const columns: Column<ListedMember>[] = [
    {
      header: 'Member',
      kind: 'main',
      cell: ({ id, name, email }) => (
        <span className="truncate">
          <strong>{name ?? email}</strong> {name && <span className="muted">{email}</span>}{' '}
          {id === session.member.id && <Badge>You</Badge>}
        </span>
      ),
    },
    {
      header: 'Role',
      cell: ({ role }) => <Badge tone={role === 'owner' ? 'warn' : 'neutral'}>{labelOf(role)}</Badge>,
    },
    { header: 'Sign-in', cell: (member) => <SignIn {...member} /> },
    { header: 'Added', optional: true, cell: ({ created_at }) => <Ago time={created_at} /> },
    {
      header: 'Actions',
      kind: 'controls',
      cell: (member) =>
        session.mayChange && <RowMenu label={`Actions for ${member.email}`} actions={actionsOf(member)} />,
    },
  ];

  return (
    <Card
      title="Members"
      description="Who can sign in, and what they may do."
      actions={<AddButton onPress={() => show({ invite: true })}>Invite</AddButton>}
      flush
    >
      <Loaded query={useMembers()}>
        {(members) => <Table label="Members" columns={columns} rows={members} keyOf={({ id }) => id} />}
      </Loaded>
      {open.invite && <InviteDialog onInvited={(link) => show({ link })} onClose={close} />}
      {open.role && <RoleDialog member={open.role} onClose={close} />}
      {open.link && (
        <ShownOnce
          label="Sign-in link"
          secret={open.link.url}
          advice={`Send it to the member. It sets their password, once, until ${formatMoment(open.link.expires_at)}.`}
          onClose={close}
        />
      )}
      {open.remove && (
        <Confirm
          title={`Remove ${open.remove.email}?`}
          submitLabel="Remove"
          done="Member removed."
          change={remove}
          input={open.remove}
          onClose={close}
        >
          <p>Their sessions and tokens stop working at once. The audit log keeps what they did.</p>
        </Confirm>
      )}
    </Card>
  );
}
