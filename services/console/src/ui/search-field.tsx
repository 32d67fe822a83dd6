import { Search } from 'lucide-react';
import { useEffect, useEffectEvent, useState } from 'react';
import { SearchField as AriaSearchField, Input } from 'react-aria-components';

interface Props {
  label: string;
  value: string;
  onChange(value: string): void;
}

const pauseMs = 250;

/** Reports its text once typing pauses. */
export function SearchField({ label, value, onChange }: Props) {
  const [typed, setTyped] = useState<string>();
  const report = useEffectEvent((text: string) => {
    onChange(text);
    setTyped(undefined);
  });
  useEffect(() => {
    if (typed === undefined) return;
    const timer = setTimeout(() => report(typed), pauseMs);
    return () => clearTimeout(timer);
  }, [typed]);
  return (
    <AriaSearchField className="search" aria-label={label} value={typed ?? value} onChange={setTyped}>
      <Search />
      <Input className="input" placeholder={label} />
    </AriaSearchField>
  );
}
