import { type Env, parseSettings } from '@andon/service/settings';
import { z } from 'zod';

const urlSetting = z.object({
  ANDON_PUBLIC_URL: z.url({ protocol: /^https?$/, error: 'must start with http:// or https://' }).optional(),
});

/** Where people open the console, if the deployment says. It ends in no slash. */
export const publicUrl = (env: Env): string | undefined =>
  parseSettings(urlSetting, env).ANDON_PUBLIC_URL?.replace(/\/+$/, '');

/** The token goes in the fragment, which browsers send to no server, proxy or log. */
export const invitationUrl = (consoleUrl: string, token: string): string => `${consoleUrl}/join#${token}`;
