import { useSearchParams } from 'react-router';

/** Filters live in the address, so that a view can be linked to and survives a reload. Unset ones are ''. */
export function useFilters<Name extends string>(names: readonly Name[]) {
  const [search, setSearch] = useSearchParams();
  const filters = Object.fromEntries(names.map((name) => [name, search.get(name) ?? ''])) as Record<
    Name,
    string
  >;

  function setFilters(changes: Partial<Record<Name, string>>): void {
    // `search` may be a render behind when two filters change in quick succession.
    const next = new URLSearchParams(location.search);
    for (const [name, value] of Object.entries<string | undefined>(changes)) {
      if (value) next.set(name, value);
      else next.delete(name);
    }
    setSearch(next, { replace: true, preventScrollReset: true, flushSync: true });
  }

  return {
    filters,
    setFilters,
    isFiltered: names.some((name) => filters[name]),
    clearFilters: () => setSearch({}, { replace: true }),
  };
}
