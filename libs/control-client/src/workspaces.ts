import { topics } from '@andon/schemas/topics';
import type { Stream } from '@andon/stream';
import { Changes } from './changes.js';
import { WorkspaceConfig } from './workspace-config.js';

export interface ConfigStamp {
  workspace_id: string;
  config_seq: number;
  killswitch_seq: number;
}

export interface Workspaces {
  /** A workspace that has configured nothing reads as empty. */
  get(workspaceId: string): WorkspaceConfig;
  /** Those that have configured something. */
  ids(): Iterable<string>;
  /** Resolves once the view shows what each stamp's writer had seen. */
  reach(stamps: ConfigStamp[]): Promise<void>;
  /** Resolves once the view shows every change made before the call. */
  catchUp(): Promise<void>;
  changes: Changes;
}

/** Follows the config and kill-switch topics. Resolves once it has read both to their end. */
export async function openWorkspaces(stream: Stream): Promise<Workspaces> {
  const configs = new Map<string, WorkspaceConfig>();
  const empty = new WorkspaceConfig();
  const changes = new Changes();
  const get = (workspaceId: string) => configs.get(workspaceId) ?? empty;

  function writable(workspaceId: string): WorkspaceConfig {
    const config = configs.get(workspaceId) ?? new WorkspaceConfig();
    configs.set(workspaceId, config);
    return config;
  }

  const followers = await Promise.all([
    stream.follow({
      topic: topics.config,
      from: 'beginning',
      onBatch({ records }) {
        for (const { value } of records) if (value) writable(value.workspace_id).documents.apply(value);
        changes.announce();
      },
    }),
    stream.follow({
      topic: topics.killswitch,
      from: 'beginning',
      onBatch({ records }) {
        for (const { value } of records) if (value) writable(value.workspace_id).applySwitch(value);
        changes.announce();
      },
    }),
  ]);

  const catchUp = async () => void (await Promise.all(followers.map((follower) => follower.catchUp())));

  function shows(stamp: ConfigStamp): boolean {
    const config = get(stamp.workspace_id);
    return config.documents.seq >= stamp.config_seq && config.killSwitchSeq >= stamp.killswitch_seq;
  }

  return {
    get,
    ids: () => configs.keys(),
    catchUp,
    changes,
    // Waiting for the topics' end, not for the stamp, means that a made-up stamp cannot stall a partition.
    reach: async (stamps) => (stamps.every(shows) ? undefined : catchUp()),
  };
}
