import './traces.css';

const show = (value: unknown) =>
  typeof value === 'number' && Math.abs(value) < 1
    ? String(Number(value.toPrecision(4)))
    : JSON.stringify(value);

/** What a trigger read, by path. */
export function ValuesRead({ values }: { values: Record<string, unknown> }) {
  return (
    <ul className="values-read">
      {Object.entries(values).map(([path, value]) => (
        <li key={path}>
          <code>
            <span className="muted">{path} is</span> {value === null ? 'absent' : show(value)}
          </code>
        </li>
      ))}
    </ul>
  );
}
