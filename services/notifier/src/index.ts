import { openWorkspaces, publicUrl } from '@andon/control-client';
import { allowedRanges, GuardedClient } from '@andon/outbound-http';
import { allowPrivateVariable } from '@andon/schemas/webhooks';
import { deploymentSecret, type StartService } from '@andon/service';
import { startAnnouncing } from './announcing/processors.js';
import { emailChannel } from './email/channel.js';
import { Courier } from './outbox/courier.js';
import { outboxProcessor } from './outbox/processor.js';
import { notifierSettings } from './settings.js';
import { webhookChannel } from './webhooks/channel.js';

export const start: StartService = async (context) => {
  const { env, log, stream } = context;
  const settings = notifierSettings(env);
  const consoleUrl = publicUrl(env);
  // Without it the service would look ready, while every webhook used up its retries.
  deploymentSecret(env);
  const client = new GuardedClient(allowedRanges(env, allowPrivateVariable));
  if (!settings.smtpUrl) log.warn('ANDON_SMTP_URL is not set, so kill-switch emails wait until it is.');
  const workspaces = await openWorkspaces(stream);
  const channels = {
    email: emailChannel(settings),
    webhook: webhookChannel({ env, workspaces, client, retryDelaysMs: settings.webhookRetryDelaysMs }),
  };
  const courier = new Courier(channels, context);
  await Promise.all([
    stream.process(outboxProcessor({ channels, courier, workspaces }, context)),
    startAnnouncing(stream, workspaces, consoleUrl),
  ]);
  return { drain: () => courier.drain() };
};
