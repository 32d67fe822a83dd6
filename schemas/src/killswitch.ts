import { z } from 'zod';
import type { Actor } from './audit.js';
import * as avro from './avro.js';

const { boolean, json, long, nullable, record, string } = avro;

const label = z.string().trim().min(1).max(200);

/** An absent part matches all, so `{}` is the whole workspace. */
export const killSwitchScope = z.strictObject({ project: label.optional(), environment: label.optional() });
export type KillSwitchScope = z.output<typeof killSwitchScope>;

/** One scope's switch. A release is written as a value, because tombstones expire. */
export const killSwitchRecord = record('KillSwitch', {
  workspace_id: string,
  seq: long,
  project: nullable(string),
  environment: nullable(string),
  active: boolean,
  reason: nullable(string),
  actor: json<Actor>(),
  time: string,
});
export type KillSwitch = avro.Infer<typeof killSwitchRecord>;

export const scopeOf = ({ project, environment }: KillSwitch): KillSwitchScope => ({
  ...(project !== null && { project }),
  ...(environment !== null && { environment }),
});

export const killSwitchKey = (workspaceId: string, { project, environment }: KillSwitchScope): string =>
  `${workspaceId}:${encodeURIComponent(project ?? '')}:${encodeURIComponent(environment ?? '')}`;

/** Whether some traffic lies in both scopes. */
export const overlaps = (a: KillSwitchScope, b: KillSwitchScope): boolean =>
  (['project', 'environment'] as const).every(
    (part) => a[part] === undefined || b[part] === undefined || a[part] === b[part],
  );

export function describeScope({ project, environment }: KillSwitchScope): string {
  const parts = [project && `project ${project}`, environment && `environment ${environment}`];
  return parts.filter(Boolean).join(', ') || 'the whole workspace';
}
