import type { ApiKey, Credential, Member } from '@andon/schemas/identity';
import { topics } from '@andon/schemas/topics';
import type { Stream } from '@andon/stream';
import { Changes } from './changes.js';
import { DocumentView } from './document-view.js';
import { hashToken } from './tokens.js';

export type TokenHolder =
  | { type: 'api_key'; workspaceId: string; apiKey: ApiKey }
  | { type: 'member'; workspaceId: string; member: Member; credential: Credential };

export interface Directory {
  get(workspaceId: string): DocumentView;
  workspaceIds(): string[];
  /** Who holds this token, unless it is unknown, revoked or expired. */
  holderOf(token: string, nowMs: number): TokenHolder | undefined;
  catchUp(): Promise<void>;
  changes: Changes;
}

/** Follows the identity topic: workspaces, members and credentials. */
export async function openDirectory(stream: Stream): Promise<Directory> {
  const views = new Map<string, DocumentView>();
  const empty = new DocumentView();
  const changes = new Changes();
  let holders: Map<string, TokenHolder> | undefined;
  /** Saves hashing the same token on every request. It holds only tokens that were found. */
  const recognised = new Map<string, TokenHolder>();

  const follower = await stream.follow({
    topic: topics.identity,
    from: 'beginning',
    onBatch({ records }) {
      for (const { value } of records) {
        if (!value) continue;
        const view = views.get(value.workspace_id) ?? new DocumentView();
        views.set(value.workspace_id, view);
        view.apply(value);
        holders = undefined;
        recognised.clear();
      }
      changes.announce();
    },
  });

  return {
    changes,
    get: (workspaceId) => views.get(workspaceId) ?? empty,
    workspaceIds: () => [...views.keys()],
    catchUp: () => follower.catchUp(),
    holderOf(token, nowMs) {
      holders ??= indexByHash(views);
      const holder = recognised.get(token) ?? holders.get(hashToken(token));
      if (holder) recognised.set(token, holder);
      const expiresAt = holder?.type === 'member' ? holder.credential.expires_at : null;
      return expiresAt !== null && Date.parse(expiresAt) <= nowMs ? undefined : holder;
    },
  };
}

function indexByHash(views: Map<string, DocumentView>): Map<string, TokenHolder> {
  const holders = new Map<string, TokenHolder>();
  for (const [workspaceId, view] of views) {
    for (const apiKey of view.all('api_key').values()) {
      if (apiKey.revoked_at === null) holders.set(apiKey.hash, { type: 'api_key', workspaceId, apiKey });
    }
    for (const credential of view.all('credential').values()) {
      const member = view.all('member').get(credential.member_id);
      if (member && credential.type !== 'password') {
        holders.set(credential.hash, { type: 'member', workspaceId, member, credential });
      }
    }
  }
  return holders;
}
