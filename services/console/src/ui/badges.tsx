import { Ban, type LucideIcon, RotateCw, Split, UserRoundCheck } from 'lucide-react';
import type { ReactNode } from 'react';
import { labelOf } from '../format/words.js';

export type Tone = 'neutral' | 'good' | 'warn' | 'bad' | 'info' | 'violet';

export function Badge({ tone = 'neutral', children }: { tone?: Tone; children: ReactNode }) {
  return <span className={`badge tone-${tone}`}>{children}</span>;
}

/** Each action has one colour and one icon throughout the console. */
export const actionLooks: Record<string, { tone: Tone; icon: LucideIcon }> = {
  retry: { tone: 'info', icon: RotateCw },
  fallback: { tone: 'violet', icon: Split },
  block: { tone: 'bad', icon: Ban },
  escalate: { tone: 'warn', icon: UserRoundCheck },
};

/** An action in shadow, or decided after the response had left, loses its colour and says so. */
export function ActionBadge({ type, isApplied = true }: { type: string; isApplied?: boolean }) {
  const look = actionLooks[type];
  return (
    <Badge tone={isApplied ? look?.tone : 'neutral'}>
      {look && <look.icon />}
      {labelOf(type)}
      {!isApplied && ' · not applied'}
    </Badge>
  );
}

export function Status({ tone, children }: { tone: Tone; children: ReactNode }) {
  return (
    <span className={`status tone-${tone}`}>
      <span className="dot" />
      {children}
    </span>
  );
}

const modeTones: Record<string, Tone> = { enforce: 'good', shadow: 'violet' };

export function ModeStatus({ mode }: { mode: string }) {
  return <Status tone={modeTones[mode] ?? 'neutral'}>{labelOf(mode)}</Status>;
}

export function Meter({ share, tone = 'neutral' }: { share: number; tone?: Tone }) {
  return (
    <span className={`meter tone-${tone}`}>
      <span style={{ width: `${100 * Math.max(0, Math.min(1, share))}%` }} />
    </span>
  );
}
