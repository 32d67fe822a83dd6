import type { Directory } from '@andon/control-client';
import { allOf, Parameters } from '@andon/database';
import type { DeadLetter } from '@andon/schemas/dead-letters';
import type { Gateway } from '../gateway.js';

/** A dead letter with as much of its value as was asked for. */
export type Letter = DeadLetter & { size_bytes: number | null };

interface Selection {
  id?: string;
  status?: string;
  topic?: string;
  before?: [timeMs: number, id: string];
  limit: number;
  /** Default: all of it. */
  valueBytes?: number;
}

/** A key may hold anything, so the operator also gets the letters of workspaces that do not exist. */
function ownedBy(directory: Directory, workspaceId: string, parameters: Parameters): string {
  const isOperator = directory.get(workspaceId).all('workspace').get(workspaceId)?.operator;
  if (!isOperator) return `workspace_id = ${parameters.add(workspaceId)}`;
  const others = directory.workspaceIds().filter((id) => id !== workspaceId);
  return `coalesce(workspace_id, '') <> all (${parameters.add(others)}::text[])`;
}

/** Newest first. */
export function selectLetters(
  { database, directory }: Gateway,
  workspaceId: string,
  { id, status, topic, before, limit, valueBytes }: Selection,
): Promise<Letter[]> {
  const parameters = new Parameters();
  const wanted = allOf(
    ownedBy(directory, workspaceId, parameters),
    id !== undefined && `id = ${parameters.add(id)}`,
    status && `status = ${parameters.add(status)}`,
    topic !== undefined && `topic = ${parameters.add(topic)}`,
    before && `(time_ms, id) < (${before.map((part) => parameters.add(part))})`,
  );
  const value =
    valueBytes === undefined ? 'record_value' : `substring(record_value for ${parameters.add(valueBytes)})`;
  return database.query(
    `select id, workspace_id, topic, partition, record_offset as "offset", service, time_ms, reason, status,
       record_key as key, ${value} as value, length(record_value) as size_bytes
     from dead_letters where ${wanted} order by time_ms desc, id desc limit ${parameters.add(limit)}`,
    parameters.values,
  );
}
