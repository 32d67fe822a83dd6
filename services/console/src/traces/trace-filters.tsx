import { actionTypes } from '@andon/schemas/vocabulary';
import { SlidersHorizontal, X } from 'lucide-react';
import { useState } from 'react';
import { formatMoment } from '../format/time.js';
import { labelOf, optionsOf } from '../format/words.js';
import { PlaceFilters } from '../overview/place-filters.js';
import { usePlaces } from '../overview/use-overview.js';
import { usePolicies } from '../policies/use-policies.js';
import { Button } from '../ui/button.js';
import { FilterSelect } from '../ui/choices.js';
import { SearchField } from '../ui/search-field.js';
import { useFilters } from '../ui/use-filters.js';
import { MoreFilters } from './more-filters.js';

/** The filters that have no control in the bar. Each that is set shows as a chip. */
const chipLabels = {
  from: 'From',
  to: 'To',
  policy_id: 'Policy',
  model: 'Model',
  session_id: 'Session',
  fired: 'Fired',
  effect: 'Effect',
  escalation_reason: 'Escalated',
  review_status: 'Review',
  score: 'Score',
  score_min: 'Score at least',
  score_below: 'Score below',
  score_max: 'Score at most',
};
type ChipName = keyof typeof chipLabels;
const chipNames = Object.keys(chipLabels) as ChipName[];

export const useTraceFilters = () =>
  useFilters(['q', 'project', 'environment', 'action_type', 'error', ...chipNames]);
export type TraceFilterState = ReturnType<typeof useTraceFilters>;

const results = [
  { id: 'false', label: 'Succeeded' },
  { id: 'true', label: 'Failed' },
];

function Chips({ filters, setFilters, clearFilters }: TraceFilterState) {
  const policies = usePolicies().data;
  const set = chipNames.filter((name) => filters[name]);
  if (set.length === 0) return null;

  function textOf(name: ChipName): string {
    const value = filters[name];
    if ((name === 'from' || name === 'to') && Date.parse(value)) return formatMoment(value);
    if (name === 'policy_id') return policies?.find(({ id }) => id === value)?.name ?? value;
    if (name === 'fired') return value === 'true' ? 'Yes' : 'No';
    return ['effect', 'escalation_reason', 'review_status'].includes(name) ? labelOf(value) : value;
  }

  const remove = (name: ChipName) =>
    setFilters(
      name === 'score' ? { score: '', score_min: '', score_below: '', score_max: '' } : { [name]: '' },
    );

  return (
    <div className="row wrap">
      {set.map((name) => (
        <button
          key={name}
          type="button"
          className="chip"
          title="Remove this filter"
          onClick={() => remove(name)}
        >
          <span className="muted">{chipLabels[name]}</span> {textOf(name)}
          <X />
        </button>
      ))}
      <button type="button" className="link small" onClick={clearFilters}>
        Clear all
      </button>
    </div>
  );
}

export function TraceFilters(state: TraceFilterState) {
  const { filters, setFilters } = state;
  const [showsMore, setShowsMore] = useState(false);
  return (
    <>
      <div className="row wrap">
        <SearchField
          label="Search text or a trace id"
          value={filters.q}
          onChange={(q) => setFilters({ q })}
        />
        <PlaceFilters places={usePlaces()} value={filters} onChange={setFilters} />
        <FilterSelect
          label="Action"
          all="Any action"
          options={optionsOf(actionTypes)}
          value={filters.action_type}
          onChange={(action_type) => setFilters({ action_type })}
        />
        <FilterSelect
          label="Result"
          all="Any result"
          options={results}
          value={filters.error}
          onChange={(error) => setFilters({ error })}
        />
        <Button icon={SlidersHorizontal} onPress={() => setShowsMore(true)}>
          More filters
        </Button>
      </div>
      <Chips {...state} />
      {showsMore && <MoreFilters {...state} onClose={() => setShowsMore(false)} />}
    </>
  );
}
