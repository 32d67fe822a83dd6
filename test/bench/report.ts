import type { Result } from './result.js';

const figure = (value: number) =>
  value.toLocaleString(
    'en-US',
    value >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 },
  );

export function summaryOf({ ours, unit, peer, target, details }: Result) {
  const ratio = peer ? ours / peer.value : null;
  const judged = ratio ?? ours;
  const met = target && ('atLeast' in target ? judged >= target.atLeast : judged <= target.atMost);
  return { ours, peer: peer?.value ?? null, ratio, unit, peer_name: peer?.name, target, met, details };
}

export function linesOf(result: Result): string {
  const { name, ours, unit, peer, target, details = {} } = result;
  const { ratio, met } = summaryOf(result);
  const bound =
    target && ('atLeast' in target ? `≥ ${figure(target.atLeast)}` : `≤ ${figure(target.atMost)}`);
  const cells = [
    name.padEnd(26),
    `${figure(ours)} ${unit}`.padEnd(24),
    peer && ratio !== null && `${figure(ratio)}× of ${peer.name} (${figure(peer.value)})`,
    bound && `target ${bound}${peer ? '×' : ''}: ${met ? 'met' : 'MISSED'}`,
  ];
  const notes = Object.entries(details).map(
    ([key, value]) => `${key} ${typeof value === 'number' ? figure(value) : value}`,
  );
  return [cells.filter(Boolean).join('  '), notes.length > 0 && `    ${notes.join(', ')}`]
    .filter(Boolean)
    .join('\n');
}
