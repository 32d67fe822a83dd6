import {
  Bot,
  Box,
  CirclePause,
  Database,
  FileLock,
  ListTree,
  type LucideIcon,
  Pencil,
  RotateCw,
  ShieldCheck,
  Sparkles,
  Split,
  Wrench,
} from 'lucide-react';
import { useMemo } from 'react';
import { formatLatency } from '../format/time.js';
import { ActionBadge, Badge, type Tone } from '../ui/badges.js';
import { Card } from '../ui/page.js';
import { wasHeld } from './explain.js';
import { spanRows } from './span-rows.js';
import type { Trace } from './trace.js';

const looks = new Map<string, [LucideIcon, Tone]>([
  ['llm', [Sparkles, 'neutral']],
  ['tool', [Wrench, 'good']],
  ['retrieval', [Database, 'neutral']],
  ['agent', [Bot, 'neutral']],
  ['control', [ShieldCheck, 'info']],
  ['interrupt', [CirclePause, 'warn']],
  ['edit', [Pencil, 'violet']],
  ['retry', [RotateCw, 'info']],
  ['fallback', [Split, 'violet']],
  ['evidence', [FileLock, 'warn']],
]);

const maxIndent = 8;

interface Props {
  trace: Trace;
  /** Null for the trace itself. */
  selected: string | null;
  onSelect(spanId: string | null): void;
}

export function Waterfall({ trace, selected, onSelect }: Props) {
  const rows = useMemo(() => spanRows(trace.spans), [trace.spans]);
  const totalMs = rows.reduce(
    (ms, row) => Math.max(ms, row.offsetMs + row.durationMs),
    trace.latency_ms ?? 0,
  );
  const percent = (ms: number) => `${totalMs > 0 ? (100 * ms) / totalMs : 0}%`;
  return (
    <Card title="Spans" flush>
      <div className="waterfall">
        <button
          type="button"
          className="span-row tone-neutral"
          aria-pressed={selected === null}
          onClick={() => onSelect(null)}
        >
          <span className="row">
            <ListTree />
            <strong>Whole trace</strong>
          </span>
          <span className="span-track whole">
            <span />
          </span>
          <span className="muted small">{formatLatency(totalMs)}</span>
        </button>
        {rows.map(({ span, depth, offsetMs, durationMs }) => {
          const [Icon, tone] = looks.get(span.type) ?? [Box, 'neutral'];
          const failure = span.error_type ?? (span.error && 'error');
          const fired = trace.actions.filter(({ span_id }) => span_id === span.id);
          return (
            <button
              key={span.id}
              type="button"
              className={`span-row tone-${tone}`}
              aria-pressed={selected === span.id}
              onClick={() => onSelect(span.id)}
            >
              <span className="row" style={{ paddingLeft: 14 * Math.min(depth + 1, maxIndent) }}>
                <Icon />
                <span className="truncate">{span.name}</span>
                <span className="muted small">{span.type}</span>
                {failure && <Badge>{failure}</Badge>}
                {[...new Set(fired.map(({ type }) => type))].map((type) => (
                  <ActionBadge
                    key={type}
                    type={type}
                    isApplied={fired.some((action) => action.type === type && wasHeld(action))}
                  />
                ))}
              </span>
              <span className={failure ? 'span-track tone-bad' : 'span-track'}>
                <span style={{ left: percent(offsetMs), width: percent(durationMs) }} />
              </span>
              <span className="muted small">{formatLatency(durationMs)}</span>
            </button>
          );
        })}
      </div>
    </Card>
  );
}
