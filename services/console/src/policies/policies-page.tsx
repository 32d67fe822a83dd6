import { modes } from '@andon/schemas/vocabulary';
import { Plus, SearchX, ShieldCheck } from 'lucide-react';
import { optionsOf } from '../format/words.js';
import { useSession } from '../session/use-session.js';
import { Button, LinkButton } from '../ui/button.js';
import { FilterSelect, Radios } from '../ui/choices.js';
import { Page } from '../ui/page.js';
import { SearchField } from '../ui/search-field.js';
import { Empty, Loaded } from '../ui/states.js';
import { useFilters } from '../ui/use-filters.js';
import { PolicyTable } from './policy-table.js';
import { usePolicies } from './use-policies.js';

export function PoliciesPage() {
  const { mayChange } = useSession();
  const { filters, setFilters, isFiltered, clearFilters } = useFilters(['q', 'mode', 'state']);
  const archived = filters.state === 'archived';
  const query = usePolicies(archived);
  const words = filters.q.trim().toLowerCase();

  const create = mayChange && (
    <LinkButton to="/policies/new" variant="primary" icon={Plus}>
      New policy
    </LinkButton>
  );
  const nothing = isFiltered ? (
    <Empty
      icon={SearchX}
      title="No policy matches"
      action={<Button onPress={clearFilters}>Clear filters</Button>}
    />
  ) : (
    <Empty icon={ShieldCheck} title="No policies yet">
      A policy says when to retry, fall back, block or ask a person. Start one as a dry run to see what it
      would do.
    </Empty>
  );

  return (
    <Page title="Policies" description="When to retry, fall back, block or ask a person." actions={create}>
      <div className="row wrap">
        <SearchField
          label="Search names, triggers and scopes"
          value={filters.q}
          onChange={(q) => setFilters({ q })}
        />
        <FilterSelect
          label="Mode"
          all="All modes"
          options={optionsOf(modes)}
          value={filters.mode}
          onChange={(mode) => setFilters({ mode })}
        />
        <Radios
          label="State"
          hideLabel
          look="segments"
          options={optionsOf(['live', 'archived'])}
          value={archived ? 'archived' : 'live'}
          onChange={(state) => setFilters({ state: state === 'live' ? '' : state })}
        />
      </div>
      <div className="card">
        <Loaded query={query}>
          {(policies) => {
            const shown = policies.filter(
              ({ name, trigger, scope, mode }) =>
                (!filters.mode || mode === filters.mode) &&
                [name, trigger, scope.project, scope.environment, scope.model]
                  .join('\n')
                  .toLowerCase()
                  .includes(words),
            );
            return shown.length === 0 ? nothing : <PolicyTable policies={shown} />;
          }}
        </Loaded>
      </div>
    </Page>
  );
}
