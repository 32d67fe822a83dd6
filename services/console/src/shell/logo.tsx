export type Signal = 'stopped' | 'waiting' | 'running';

/** A stack light. With a signal, only that lamp is lit. */
export function Logo({ signal }: { signal?: Signal }) {
  const lamp = (lit: Signal, colour: string) => ({
    fill: colour,
    opacity: !signal || signal === lit ? 1 : 0.28,
  });
  return (
    <span className="logo">
      <svg viewBox="0 0 14 25" aria-hidden="true">
        <path d="M0 7V5a5 5 0 0 1 5-5h4a5 5 0 0 1 5 5v2z" {...lamp('stopped', '#ff6257')} />
        <path d="M0 9h14v7H0z" {...lamp('waiting', '#ffb81f')} />
        <path d="M0 18h14v7H0z" {...lamp('running', '#3ecf8e')} />
      </svg>
      Andon
    </span>
  );
}
