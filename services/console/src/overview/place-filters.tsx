import { FilterSelect } from '../ui/choices.js';
import type { Overview, Slice } from './use-overview.js';

interface Props {
  places?: Pick<Overview, 'projects' | 'environments'>;
  value: Required<Slice>;
  onChange(change: Slice): void;
}

const asOptions = (names: string[] = []) => names.map((id) => ({ id, label: id }));

export function PlaceFilters({ places, value, onChange }: Props) {
  return (
    <>
      <FilterSelect
        label="Project"
        all="All projects"
        options={asOptions(places?.projects)}
        value={value.project}
        onChange={(project) => onChange({ project })}
      />
      <FilterSelect
        label="Environment"
        all="All environments"
        options={asOptions(places?.environments)}
        value={value.environment}
        onChange={(environment) => onChange({ environment })}
      />
    </>
  );
}
