import type { Member } from '@andon/schemas/identity';
import { Terminal } from 'lucide-react';
import { labelOf } from '../../format/words.js';
import { useSession } from '../../session/use-session.js';
import { Button } from '../../ui/button.js';
import { Confirm } from '../../ui/confirm.js';
import { FormDialog } from '../../ui/dialog.js';
import { TextField } from '../../ui/fields.js';
import { Card } from '../../ui/page.js';
import { Empty, Loaded } from '../../ui/states.js';
import { type Column, Table } from '../../ui/table.js';
import { Ago } from '../../ui/time.js';
import { useDraft } from '../../ui/use-draft.js';
import { AddButton } from '../add-button.js';
import { ShownOnce } from '../shown-once.js';
import { useDialog } from '../use-dialog.js';
import { type Token, useCreateToken, useRevokeToken, useTokens } from './use-tokens.js';

interface NewTokenProps {
  member: Member;
  onCreated(token: string): void;
  onClose(): void;
}

function NewTokenDialog({ member, onCreated, onClose }: NewTokenProps) {
  const { values, bind } = useDraft({ name: '' });
  const create = useCreateToken(member.id);
  return (
    <FormDialog
      title={`New token for ${member.email}`}
      submitLabel="Create token"
      change={create}
      onSubmit={() => create.mutate(values, { onSuccess: ({ token }) => onCreated(token) })}
      onClose={onClose}
    >
      <TextField label="Name" placeholder="Laptop" autoFocus isRequired {...bind('name')} />
    </FormDialog>
  );
}

export function TokensCard({ member }: { member: Member }) {
  const { mayChange } = useSession();
  const { open, show, close } = useDialog<{ create: true; token: string; revoke: Token }>();
  const revoke = useRevokeToken();

  const columns: Column<Token>[] = [
    { header: 'Name', kind: 'main', cell: ({ name }) => <strong className="truncate">{name}</strong> },
    { header: 'Token', cell: ({ prefix }) => <code>{prefix}…</code> },
    { header: 'Created', optional: true, cell: ({ created_at }) => <Ago time={created_at} /> },
    {
      header: 'Actions',
      kind: 'controls',
      cell: (token) => mayChange && <Button onPress={() => show({ revoke: token })}>Revoke…</Button>,
    },
  ];

  return (
    <Card
      title="Personal tokens"
      description={`With one, the CLI or a script acts as ${member.email} (${labelOf(member.role)}).`}
      actions={<AddButton onPress={() => show({ create: true })}>New token</AddButton>}
      flush
    >
      <Loaded query={useTokens(member.id)}>
        {(tokens) =>
          tokens.length === 0 ? (
            <Empty icon={Terminal} title="No tokens yet" />
          ) : (
            <Table label="Personal tokens" columns={columns} rows={tokens} keyOf={({ id }) => id} />
          )
        }
      </Loaded>
      {open.create && (
        <NewTokenDialog member={member} onCreated={(token) => show({ token })} onClose={close} />
      )}
      {open.token && (
        <ShownOnce
          label="Personal token"
          secret={open.token}
          advice={`For the CLI, set ANDON_TOKEN to it and ANDON_URL to ${location.origin}.`}
          onClose={close}
        />
      )}
      {open.revoke && (
        <Confirm
          title={`Revoke “${open.revoke.name}”?`}
          submitLabel="Revoke"
          done="Token revoked."
          change={revoke}
          input={open.revoke}
          onClose={close}
        >
          <p>Whatever uses it is refused at once. This cannot be undone.</p>
        </Confirm>
      )}
    </Card>
  );
}
