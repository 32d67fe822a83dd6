import { useState } from 'react';
import { jsonProblem } from '../../format/json.js';
import { Checkbox, Radios, Select } from '../../ui/choices.js';
import { FormDialog } from '../../ui/dialog.js';
import { NumberField, TextField } from '../../ui/fields.js';
import { toast } from '../../ui/toasts.js';
import {
  type EvaluatorType,
  evaluatorTypes,
  type FieldSpec,
  type FieldValue,
  sentValue,
  shownValue,
} from './evaluator-form.js';
import { type Evaluator, useSaveEvaluator } from './use-evaluators.js';

const typeOptions = Object.entries(evaluatorTypes)
  .filter(([id]) => id !== 'built_in')
  .map(([id, { label, summary }]) => ({ id: id as EvaluatorType, label, description: summary }));

interface FieldProps {
  field: FieldSpec;
  value: FieldValue;
  onChange(value: FieldValue): void;
}

function Field({ field: { kind, options = [], initial, ...field }, value, onChange }: FieldProps) {
  if (kind === 'flag') {
    return (
      <Checkbox isSelected={Boolean(value)} onChange={onChange}>
        {field.label}
      </Checkbox>
    );
  }
  if (kind === 'number') return <NumberField {...field} value={Number(value)} onChange={onChange} />;
  if (kind === 'choice')
    return <Select {...field} options={options} value={String(value)} onChange={onChange} />;
  const isLong = kind === 'paragraph' || kind === 'lines' || kind === 'json';
  return (
    <div className={isLong ? 'full-width' : undefined}>
      <TextField
        {...field}
        {...(kind === 'secret' && { type: 'password', autoComplete: 'new-password' })}
        rows={isLong ? 4 : undefined}
        mono={kind === 'code' || kind === 'json'}
        validate={kind === 'json' ? jsonProblem : undefined}
        value={String(value)}
        onChange={onChange}
      />
    </div>
  );
}

export function EvaluatorDialog({ evaluator, onClose }: { evaluator?: Evaluator; onClose(): void }) {
  const [name, setName] = useState('');
  const [type, setType] = useState<EvaluatorType>(evaluator?.type ?? 'keywords');
  const [edits, setEdits] = useState<Record<string, FieldValue>>({});
  const save = useSaveEvaluator(evaluator);
  const { fields } = evaluatorTypes[type];
  const currentOf = (field: FieldSpec) => edits[field.name] ?? shownValue(field, evaluator);

  function submit() {
    // In an edit null clears a field. An empty key is left out, which keeps the stored one.
    const sent = fields.flatMap((field) => {
      const value = sentValue(field, currentOf(field));
      return value === null && (!evaluator || field.kind === 'secret') ? [] : [[field.name, value]];
    });
    const onSuccess = () => {
      toast('Evaluator saved.');
      onClose();
    };
    save.mutate({ ...(!evaluator && { name, type }), ...Object.fromEntries(sent) }, { onSuccess });
  }

  return (
    <FormDialog
      title={evaluator ? `Edit ${evaluator.name}` : 'New evaluator'}
      submitLabel="Save"
      wide={type !== 'built_in'}
      change={save}
      onSubmit={submit}
      onClose={onClose}
    >
      {!evaluator && (
        <Radios label="Type" hideLabel look="cards" options={typeOptions} value={type} onChange={setType} />
      )}
      <div className="columns">
        {!evaluator && (
          <TextField
            label="Name"
            name="name"
            hint={`Triggers read it as eval_score.${name || 'NAME'}`}
            mono
            isRequired
            value={name}
            onChange={setName}
          />
        )}
        {fields.map((field) => (
          <Field
            key={field.name}
            field={field}
            value={currentOf(field)}
            onChange={(value) => setEdits({ ...edits, [field.name]: value })}
          />
        ))}
      </div>
    </FormDialog>
  );
}
