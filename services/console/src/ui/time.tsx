import { useSyncExternalStore } from 'react';
import { serverNow } from '../api/clock.js';
import { formatAgo, formatMoment } from '../format/time.js';

function everySecond(tick: () => void): () => void {
  const timer = setInterval(tick, 1000);
  return () => clearInterval(timer);
}

const wholeSecond = () => Math.floor(serverNow() / 1000) * 1000;

export const useNow = (): number => useSyncExternalStore(everySecond, wholeSecond);

export function Ago({ time }: { time: string | null }) {
  const text = useSyncExternalStore(everySecond, () => time && formatAgo(wholeSecond() - Date.parse(time)));
  if (!time) return null;
  return (
    <time className="nowrap" dateTime={time} title={formatMoment(time)}>
      {text}
    </time>
  );
}

export function Moment({ time }: { time: string | null }) {
  if (!time) return null;
  return (
    <time className="nowrap" dateTime={time} title={time}>
      {formatMoment(time)}
    </time>
  );
}
