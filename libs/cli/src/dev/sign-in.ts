import { Api } from '../api.js';
import { newLink, ownAccount } from '../init/invite.js';
import type { DevDetails } from './start-dev.js';

export interface SignIn {
  email: string;
  /** Only until the owner has a password. Each start replaces the last one's link. */
  link?: string;
}

export async function signInOf({ url, owner_token }: DevDetails): Promise<SignIn> {
  const api = new Api({ url, token: owner_token });
  const { member, has_password } = await ownAccount(api);
  return { email: member.email, link: has_password ? undefined : (await newLink(api, member)).url };
}
