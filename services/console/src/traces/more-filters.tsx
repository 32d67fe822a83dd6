import { escalationReasons, reviewStatuses } from '@andon/schemas/vocabulary';
import { optionsOf } from '../format/words.js';
import { usePolicies } from '../policies/use-policies.js';
import { useEvaluators } from '../settings/evaluators/use-evaluators.js';
import { FilterSelect } from '../ui/choices.js';
import { FormDialog } from '../ui/dialog.js';
import { NumberField, TextField } from '../ui/fields.js';
import { useDraft } from '../ui/use-draft.js';
import type { TraceFilterState } from './trace-filters.js';

/** A time as a `datetime-local` field holds it: in the browser's zone, and without naming it. */
function localOf(time: string): string {
  const date = new Date(time);
  if (Number.isNaN(date.getTime())) return '';
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
}

export function MoreFilters({ filters, setFilters, onClose }: TraceFilterState & { onClose(): void }) {
  const { values, bind, set } = useDraft(filters);
  const policies = usePolicies().data?.map(({ id, name }) => ({ id, label: name })) ?? [];
  const scores = useEvaluators().data?.map(({ name }) => ({ id: name, label: name })) ?? [];

  const time = (name: 'from' | 'to') => ({
    type: 'datetime-local',
    defaultValue: localOf(filters[name]),
    onChange: (local: string) => set({ [name]: Date.parse(local) ? new Date(local).toISOString() : '' }),
  });
  const bound = (name: 'score_min' | 'score_max') => ({
    isDisabled: !values.score,
    value: Number.parseFloat(values[name]),
    onChange: (value: number) => set({ [name]: Number.isNaN(value) ? '' : String(value) }),
  });

  function apply() {
    setFilters({ ...values, ...(!values.score && { score_min: '', score_below: '', score_max: '' }) });
    onClose();
  }

  return (
    <FormDialog
      title="More filters"
      submitLabel="Apply"
      wide
      change={{ isPending: false, error: null }}
      onSubmit={apply}
      onClose={onClose}
    >
      <div className="columns">
        <TextField label="From" {...time('from')} />
        <TextField label="To" {...time('to')} />
        <TextField label="Model" {...bind('model')} />
        <TextField label="Session" {...bind('session_id')} />
      </div>
      <div className="columns narrow">
        <FilterSelect
          label="Matched policy"
          hideLabel={false}
          all="Any"
          options={policies}
          {...bind('policy_id')}
        />
        <FilterSelect
          label="Escalated for"
          hideLabel={false}
          all="Any"
          options={optionsOf(escalationReasons)}
          {...bind('escalation_reason')}
        />
        <FilterSelect
          label="Review"
          hideLabel={false}
          all="Any"
          options={optionsOf(reviewStatuses)}
          {...bind('review_status')}
        />
      </div>
      <div className="columns narrow">
        <FilterSelect label="Score" hideLabel={false} all="Any" options={scores} {...bind('score')} />
        <NumberField label="At least" {...bound('score_min')} />
        <NumberField label="At most" {...bound('score_max')} />
      </div>
    </FormDialog>
  );
}
