import { Webhook as WebhookIcon } from 'lucide-react';
import { counted } from '../../format/numbers.js';
import { useSession } from '../../session/use-session.js';
import { Status } from '../../ui/badges.js';
import { Confirm } from '../../ui/confirm.js';
import { FormDialog } from '../../ui/dialog.js';
import { RowMenu } from '../../ui/menu.js';
import { Card } from '../../ui/page.js';
import { Empty, Loaded } from '../../ui/states.js';
import { type Column, Table } from '../../ui/table.js';
import { toast, toastError } from '../../ui/toasts.js';
import { AddButton } from '../add-button.js';
import { ShownOnce } from '../shown-once.js';
import { useDialog } from '../use-dialog.js';
import { DeliveriesDialog } from './deliveries-dialog.js';
import {
  type Delivery,
  lastAnswerOf,
  useRemoveWebhook,
  useRotateSecret,
  useTestWebhook,
  useWebhooks,
  type Webhook,
} from './use-webhooks.js';
import { WebhookDialog } from './webhook-dialog.js';

type Dialogs = { create: true; secret: string } & Record<
  'edit' | 'deliveries' | 'rotate' | 'remove',
  Webhook
>;

function reportTest(delivery: Delivery): void {
  if (delivery.status === 'delivered') toast('The test event was delivered.');
  else toast(`The test event failed: ${lastAnswerOf(delivery)}`, 'bad');
}

function RotateDialog({
  webhook,
  onRotated,
  onClose,
}: {
  webhook: Webhook;
  onRotated(secret: string): void;
  onClose(): void;
}) {
  const rotate = useRotateSecret();
  const submit = () => rotate.mutate(webhook, { onSuccess: ({ secret }) => onRotated(secret) });
  return (
    <FormDialog
      title="Rotate the signing secret?"
      submitLabel="Rotate"
      change={rotate}
      onSubmit={submit}
      onClose={onClose}
    >
      <p>The old secret signs beside the new one for a day, so that the receiver can change over.</p>
    </FormDialog>
  );
}

export function WebhooksPage() {
  const { mayChange } = useSession();
  const { open, show, close } = useDialog<Dialogs>();
  const test = useTestWebhook();
  const remove = useRemoveWebhook();

  const actionsOf = (webhook: Webhook) => ({
    Deliveries: () => show({ deliveries: webhook }),
    ...(mayChange && {
      'Send a test event': () => test.mutate(webhook, { onSuccess: reportTest, onError: toastError }),
      'Edit…': () => show({ edit: webhook }),
      'Rotate the secret…': () => show({ rotate: webhook }),
      'Remove…': () => show({ remove: webhook }),
    }),
  });

  const columns: Column<Webhook>[] = [
    {
      header: 'Webhook',
      kind: 'main',
      cell: ({ name, url }) => (
        <>
          <strong className="truncate">{name}</strong>
          <code className="truncate muted">{url}</code>
        </>
      ),
    },
    {
      header: 'Events',
      optional: true,
      cell: ({ events }) => <span title={events.join(', ')}>{counted(events.length, 'event')}</span>,
    },
    {
      header: 'State',
      cell: ({ enabled }) => (
        <Status tone={enabled ? 'good' : 'neutral'}>{enabled ? 'Enabled' : 'Disabled'}</Status>
      ),
    },
    {
      header: 'Actions',
      kind: 'controls',
      cell: (webhook) => <RowMenu label={`Actions for ${webhook.name}`} actions={actionsOf(webhook)} />,
    },
  ];

  return (
    <Card
      title="Webhooks"
      description="Signed requests to your systems when something happens."
      actions={<AddButton onPress={() => show({ create: true })}>New webhook</AddButton>}
      flush
    >
      <Loaded query={useWebhooks()}>
        {(webhooks) =>
          webhooks.length === 0 ? (
            <Empty icon={WebhookIcon} title="No webhooks yet">
              Add one to hear of firings, reviews and the kill-switch in your own tools.
            </Empty>
          ) : (
            <Table label="Webhooks" columns={columns} rows={webhooks} keyOf={({ id }) => id} />
          )
        }
      </Loaded>
      {(open.create || open.edit) && (
        <WebhookDialog webhook={open.edit} onSaved={(secret) => show({ secret })} onClose={close} />
      )}
      {open.rotate && (
        <RotateDialog webhook={open.rotate} onRotated={(secret) => show({ secret })} onClose={close} />
      )}
      {open.secret && (
        <ShownOnce
          label="Signing secret"
          secret={open.secret}
          advice="The receiver needs it to verify each request."
          onClose={close}
        />
      )}
      {open.deliveries && <DeliveriesDialog webhook={open.deliveries} onClose={close} />}
      {open.remove && (
        <Confirm
          title={`Remove “${open.remove.name}”?`}
          submitLabel="Remove"
          done="Webhook removed."
          change={remove}
          input={open.remove}
          onClose={close}
        >
          <p>Deliveries that are still pending are cancelled.</p>
        </Confirm>
      )}
    </Card>
  );
}
