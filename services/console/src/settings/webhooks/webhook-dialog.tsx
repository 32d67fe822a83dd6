import { type WebhookEvent, webhookEvents } from '@andon/schemas/webhooks';
import { CheckboxGroup } from 'react-aria-components';
import { Checkbox } from '../../ui/choices.js';
import { FormDialog } from '../../ui/dialog.js';
import { FieldParts, TextField } from '../../ui/fields.js';
import { useDraft } from '../../ui/use-draft.js';
import { useSaveWebhook, type Webhook } from './use-webhooks.js';

interface Props {
  webhook?: Webhook;
  onSaved(secret?: string): void;
  onClose(): void;
}

export function WebhookDialog({ webhook, onSaved, onClose }: Props) {
  const { name = '', url = '', events = [...webhookEvents], enabled = true } = webhook ?? {};
  const { values, bind, set } = useDraft({ name, url, events, enabled });
  const save = useSaveWebhook(webhook);
  const submit = () =>
    save.mutate(
      { ...values, name: values.name.trim() || undefined },
      { onSuccess: ({ secret }) => onSaved(secret) },
    );
  return (
    <FormDialog
      title={webhook ? 'Edit webhook' : 'New webhook'}
      submitLabel="Save"
      change={save}
      onSubmit={submit}
      onClose={onClose}
    >
      <TextField
        label="URL"
        type="url"
        placeholder="https://example.com/hooks/andon"
        mono
        autoFocus
        isRequired
        {...bind('url')}
      />
      <TextField label="Name (optional)" {...bind('name')} />
      <CheckboxGroup
        className="field"
        isRequired
        {...bind('events')}
        onChange={(chosen) => set({ events: chosen as WebhookEvent[] })}
      >
        <FieldParts label="Events">
          {webhookEvents.map((event) => (
            <Checkbox key={event} value={event}>
              <code>{event}</code>
            </Checkbox>
          ))}
        </FieldParts>
      </CheckboxGroup>
      <Checkbox isSelected={values.enabled} onChange={(enabled) => set({ enabled })}>
        Enabled
      </Checkbox>
    </FormDialog>
  );
}
