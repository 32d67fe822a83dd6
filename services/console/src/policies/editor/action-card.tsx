import { maxTimeoutMs } from '@andon/schemas/policy';
import { type ActionType, actionTypes } from '@andon/schemas/vocabulary';
import { formatDuration } from '../../format/time.js';
import { optionsOf } from '../../format/words.js';
import { useQueueSummary } from '../../reviews/use-reviews.js';
import { actionLooks } from '../../ui/badges.js';
import { Radios, SuggestField } from '../../ui/choices.js';
import { NumberField, TextField } from '../../ui/fields.js';
import { Card } from '../../ui/page.js';
import { defaultCascadeDepth, given, type SectionProps } from './policy-form.js';

const descriptions: Record<ActionType, string> = {
  retry: 'Call the same model again.',
  fallback: 'Call another model once.',
  block: 'Return a safe text instead.',
  escalate: 'Hold it until a person decides.',
};

const options = optionsOf(actionTypes).map((option) => {
  const look = actionLooks[option.id];
  return {
    ...option,
    description: descriptions[option.id],
    icon: look && <look.icon className={`tone-${look.tone}`} />,
  };
});

function RetryFields({ form: { bind } }: SectionProps) {
  return (
    <>
      <NumberField
        label="Attempts"
        placeholder="Up to the cap"
        hint="Then the output passes."
        minValue={1}
        maxValue={100}
        step={1}
        {...bind('action.attempts')}
      />
      <NumberField
        label="Backoff"
        unit="ms"
        hint="Doubles with each retry."
        minValue={0}
        maxValue={60_000}
        step={1}
        {...bind('action.backoff_ms')}
      />
      <NumberField
        label="Max retry depth"
        placeholder="3"
        hint="Then it escalates."
        minValue={1}
        maxValue={10}
        step={1}
        {...bind('max_retry_depth')}
      />
    </>
  );
}

function CascadeField({ form: { values, bind } }: SectionProps) {
  const retryDepth = values['action.type'] === 'retry' ? given(values.max_retry_depth) : undefined;
  return (
    <NumberField
      label="Max cascade depth"
      placeholder={String(defaultCascadeDepth(retryDepth))}
      hint="Retries and fallbacks on a trace, by all policies."
      minValue={1}
      maxValue={20}
      step={1}
      {...bind('max_cascade_depth')}
    />
  );
}

function TimeoutField({ form: { values, set } }: SectionProps) {
  const after = given(values.timeout_ms) === undefined ? 'this' : formatDuration(values.timeout_ms);
  return (
    <NumberField
      label="Review timeout"
      name="timeout_ms"
      unit="s"
      hint={`An undecided review is rejected after ${after}.`}
      minValue={0.001}
      maxValue={maxTimeoutMs / 1000}
      isRequired
      value={values.timeout_ms / 1000}
      onChange={(seconds) => set({ timeout_ms: Math.round(seconds * 1000) })}
    />
  );
}

export function ActionCard({ form }: SectionProps) {
  const { values, bind, set } = form;
  const type = values['action.type'];
  const callsAgain = (action: ActionType) => action === 'retry' || action === 'fallback';
  const queues = useQueueSummary().data?.queues.map(({ name }) => name) ?? [];
  return (
    <Card title="Then">
      <Radios
        label="Action"
        hideLabel
        look="cards"
        options={options}
        value={type}
        onChange={(action) =>
          set({ 'action.type': action, ...(callsAgain(action) && { boundary: 'output' }) })
        }
      />
      {type !== 'block' && (
        <div className="columns narrow">
          {type === 'retry' && <RetryFields form={form} />}
          {type === 'fallback' && <TextField label="Fallback model" isRequired {...bind('action.model')} />}
          {type === 'escalate' && (
            <SuggestField
              label="Queue"
              placeholder="default"
              suggestions={queues}
              {...bind('action.queue')}
            />
          )}
          {callsAgain(type) && <CascadeField form={form} />}
          {type === 'escalate' && <TimeoutField form={form} />}
        </div>
      )}
      <div className="columns">
        {callsAgain(type) && <TimeoutField form={form} />}
        <TextField
          label="Replacement text"
          rows={2}
          hint={
            type === 'block'
              ? 'What the user gets in place of the output.'
              : 'What the user gets if a review is rejected or times out.'
          }
          {...bind('text')}
        />
      </div>
    </Card>
  );
}
