// Who used the processors. Linux only.
import { readdirSync, readFileSync } from 'node:fs';
import type { Deployment } from './deployment.js';

function statusOf(pid: string) {
  try {
    const [, command, rest] = /\((.*)\) (.*)/.exec(readFileSync(`/proc/${pid}/stat`, 'utf8')) ?? [];
    const fields = rest.split(' ').map(Number);
    // Its own time and that of its ended children, in hundredths of a second.
    const seconds = (fields[11] + fields[12] + fields[13] + fields[14]) / 100;
    return [{ pid: Number(pid), command, parent: fields[1], seconds }];
  } catch {
    return [];
  }
}

/** Kafka and Postgres count only where this process started them. */
function secondsSoFar(andon: Deployment): Record<string, number> {
  const all = readdirSync('/proc').filter(Number).flatMap(statusOf);
  const family = (parent: number, name: string): number =>
    all
      .filter((each) => each.parent === parent && each.command === name)
      .reduce((total, { pid, seconds }) => total + seconds + family(pid, name), 0);
  const { user, system } = process.cpuUsage();
  return {
    ...Object.fromEntries(
      [...andon.running].map(([name, service]) => [name, statusOf(String(service.child.pid))[0].seconds]),
    ),
    kafka: family(process.pid, 'java'),
    postgres: family(process.pid, 'postgres'),
    generator: (user + system) / 1e6,
  };
}

/** Starts counting. The function that it returns gives each part's microseconds for each of `items`. */
export function countProcessorTime(andon: Deployment) {
  const before = secondsSoFar(andon);
  return (items: number) =>
    Object.fromEntries(
      Object.entries(secondsSoFar(andon)).map(([name, used]) => [
        `${name}_cpu_us`,
        (1e6 * (used - before[name])) / items,
      ]),
    );
}
