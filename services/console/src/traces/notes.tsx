import { Ago } from '../ui/time.js';
import type { Note } from './trace.js';
import './traces.css';

export function Notes({ notes }: { notes: Note[] }) {
  if (notes.length === 0) return null;
  return (
    <ol className="stack tight" aria-label="Notes">
      {notes.map(({ id, author, text, created_at }) => (
        <li key={id} className="note">
          <p>{text}</p>
          <span className="muted small">
            {author.name}, <Ago time={created_at} />
          </span>
        </li>
      ))}
    </ol>
  );
}
