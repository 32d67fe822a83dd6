import { KeyRound } from 'lucide-react';
import { usePlaces } from '../../overview/use-overview.js';
import { useSession } from '../../session/use-session.js';
import { Status } from '../../ui/badges.js';
import { Button } from '../../ui/button.js';
import { SuggestField } from '../../ui/choices.js';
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
import { type ApiKey, useApiKeys, useCreateApiKey, useRevokeApiKey } from './use-api-keys.js';

function NewKeyDialog({ onCreated, onClose }: { onCreated(key: string): void; onClose(): void }) {
  const { values, bind } = useDraft({ name: '', project: '' });
  const create = useCreateApiKey();
  const submit = () =>
    create.mutate(
      { ...values, project: values.project.trim() || null },
      { onSuccess: ({ key }) => onCreated(key) },
    );
  return (
    <FormDialog
      title="New API key"
      submitLabel="Create key"
      change={create}
      onSubmit={submit}
      onClose={onClose}
    >
      <TextField
        label="Name"
        placeholder="Support bot in production"
        autoFocus
        isRequired
        {...bind('name')}
      />
      <SuggestField
        label="Project"
        placeholder="All projects"
        hint="A key with a project works for that project alone."
        suggestions={usePlaces().projects}
        {...bind('project')}
      />
    </FormDialog>
  );
}

export function ApiKeysPage() {
  const { mayChange } = useSession();
  const { open, show, close } = useDialog<{ create: true; key: string; revoke: ApiKey }>();
  const revoke = useRevokeApiKey();

  const columns: Column<ApiKey>[] = [
    { header: 'Name', kind: 'main', cell: ({ name }) => <strong className="truncate">{name}</strong> },
    { header: 'Key', cell: ({ prefix }) => <code>{prefix}…</code> },
    { header: 'Project', cell: ({ project }) => project ?? <span className="muted">All projects</span> },
    {
      header: 'State',
      cell: ({ revoked_at }) => (
        <Status tone={revoked_at ? 'neutral' : 'good'}>{revoked_at ? 'Revoked' : 'Active'}</Status>
      ),
    },
    { header: 'Created', optional: true, cell: ({ created_at }) => <Ago time={created_at} /> },
    {
      header: 'Actions',
      kind: 'controls',
      cell: (key) =>
        mayChange && !key.revoked_at && <Button onPress={() => show({ revoke: key })}>Revoke…</Button>,
    },
  ];

  return (
    <Card
      title="API keys"
      description="Applications use them to send traces and to ask for decisions."
      actions={<AddButton onPress={() => show({ create: true })}>New key</AddButton>}
      flush
    >
      <Loaded query={useApiKeys()}>
        {(keys) =>
          keys.length === 0 ? (
            <Empty icon={KeyRound} title="No API keys yet" />
          ) : (
            <Table label="API keys" columns={columns} rows={keys} keyOf={({ id }) => id} />
          )
        }
      </Loaded>
      {open.create && <NewKeyDialog onCreated={(key) => show({ key })} onClose={close} />}
      {open.key && (
        <ShownOnce label="API key" secret={open.key} advice="Andon keeps only its hash." onClose={close} />
      )}
      {open.revoke && (
        <Confirm
          title={`Revoke “${open.revoke.name}”?`}
          submitLabel="Revoke"
          done="Key revoked."
          change={revoke}
          input={open.revoke}
          onClose={close}
        >
          <p>Applications that use it are refused at once. This cannot be undone.</p>
        </Confirm>
      )}
    </Card>
  );
}
