import type { ReactNode } from 'react';
import { Logo } from '../shell/logo.js';
import './entrance.css';

const lamps = [
  ['bad', 'Stop', 'Block an unsafe response before it leaves.'],
  ['warn', 'Ask', 'Hold what is in doubt until a person decides.'],
  ['good', 'Run', 'Retry and fall back, with every decision on record.'],
];

/** The frame of the pages that come before a session. */
export function Entrance({ title, children }: { title: string; children: ReactNode }) {
  return (
    <div className="entrance">
      <title>{`${title} · Andon`}</title>
      <header>
        <Logo />
        <ul>
          {lamps.map(([tone, name, text]) => (
            <li key={name} className={`tone-${tone}`}>
              <div>
                <strong>{name}</strong>
                <p>{text}</p>
              </div>
            </li>
          ))}
        </ul>
        <p>The control plane for LLM applications and agents.</p>
      </header>
      <main className="stack">
        <h1>{title}</h1>
        {children}
      </main>
    </div>
  );
}
