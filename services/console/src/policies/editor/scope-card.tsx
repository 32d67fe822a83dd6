import { Plus, X } from 'lucide-react';
import { usePlaces } from '../../overview/use-overview.js';
import { Button } from '../../ui/button.js';
import { SuggestField } from '../../ui/choices.js';
import { TextField } from '../../ui/fields.js';
import { Card } from '../../ui/page.js';
import type { MetadataRow, SectionProps } from './policy-form.js';

export function NameCard({ form: { bind } }: SectionProps) {
  return (
    <div className="card padded columns">
      <TextField
        label="Name"
        placeholder="Block toxic replies"
        autoComplete="off"
        isRequired
        {...bind('name')}
      />
      <TextField
        label="Description (optional)"
        placeholder="Why it exists"
        autoComplete="off"
        {...bind('description')}
      />
    </div>
  );
}

function MetadataFilter({ form: { values, set } }: SectionProps) {
  const rows = values.metadata;
  const edit = (at: number, change: Partial<MetadataRow>) =>
    set({ metadata: rows.map((row, index) => (index === at ? { ...row, ...change } : row)) });
  const repeats = (key: string) =>
    rows.filter((row) => row.key === key).length > 1 ? 'Each key can have one value.' : null;
  return (
    <div className="stack tight">
      {rows.map(({ key, value }, index) => (
        <div key={index} className="row metadata-row">
          <TextField
            label="Metadata key"
            hideLabel
            placeholder="user.tier"
            mono
            validate={repeats}
            value={key}
            onChange={(key) => edit(index, { key })}
          />
          =
          <TextField
            label="Metadata value"
            hideLabel
            placeholder="enterprise"
            mono
            value={String(value)}
            onChange={(value) => edit(index, { value })}
          />
          <Button
            variant="quiet"
            icon={X}
            aria-label="Remove this filter"
            onPress={() => set({ metadata: rows.toSpliced(index, 1) })}
          />
        </div>
      ))}
      <div>
        <Button icon={Plus} onPress={() => set({ metadata: [...rows, { key: '', value: '' }] })}>
          Add a metadata filter
        </Button>
      </div>
    </div>
  );
}

export function ScopeCard({ form }: SectionProps) {
  const { projects, environments } = usePlaces();
  return (
    <Card title="Scope" description="Which traffic it judges. An empty field matches all.">
      <div className="columns narrow">
        <SuggestField
          label="Project"
          placeholder="All projects"
          suggestions={projects}
          {...form.bind('scope.project')}
        />
        <SuggestField
          label="Environment"
          placeholder="All environments"
          suggestions={environments}
          {...form.bind('scope.environment')}
        />
        <TextField label="Model" placeholder="All models" {...form.bind('scope.model')} />
      </div>
      <MetadataFilter form={form} />
    </Card>
  );
}
