export const minuteMs = 60_000;
export const hourMs = 60 * minuteMs;
export const dayMs = 24 * hourMs;

const units = [
  [dayMs, 'd'],
  [hourMs, 'h'],
  [minuteMs, 'm'],
  [1000, 's'],
] as const;

/** The two largest units: `4m 05s`. The second is padded, so that a running clock keeps its width. */
export function formatDuration(ms: number): string {
  const at = units.findIndex(([unitMs]) => ms >= unitMs);
  const [large, small] = [units[at], units[at + 1]];
  if (!large) return '0s';
  const head = `${Math.floor(ms / large[0])}${large[1]}`;
  if (!small) return head;
  return `${head} ${String(Math.floor((ms % large[0]) / small[0])).padStart(2, '0')}${small[1]}`;
}

export function formatLatency(ms: number): string {
  if (ms < 999.5) return `${Math.round(ms)} ms`;
  return ms < minuteMs ? `${(ms / 1000).toFixed(2)} s` : formatDuration(ms);
}

export function formatAgo(elapsedMs: number): string {
  const [unitMs, unit] = units.find(([size]) => elapsedMs >= size) ?? [];
  return !unitMs || elapsedMs < 10_000 ? 'just now' : `${Math.floor(elapsedMs / unitMs)}${unit} ago`;
}

const moment = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'medium' });

export const formatMoment = (time: string | number): string => moment.format(new Date(time));
