import { useState } from 'react';

/** A form's values. `bind` gives a field its name, value and change handler. */
export function useDraft<Values extends object>(initial: Values | (() => Values)) {
  const [values, setValues] = useState(initial);
  const set = (changes: Partial<Values>) => setValues((current) => ({ ...current, ...changes }));
  const bind = <Name extends keyof Values & string>(name: Name) => ({
    name,
    value: values[name],
    onChange: (value: Values[Name]) => setValues((current) => ({ ...current, [name]: value })),
  });
  return { values, set, bind };
}

export type Draft<Values extends object> = ReturnType<typeof useDraft<Values>>;
