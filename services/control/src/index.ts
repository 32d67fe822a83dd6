import { integerSetting, parseSettings, type StartService } from '@andon/service';
import { z } from 'zod';
import { createProcessor } from './processor.js';
import { relay } from './relay.js';
import { noKey, openKeySource } from './signing/key-source.js';
import { signManifests } from './signing/manifests.js';

const settings = z.object({ ANDON_AUDIT_CHECKPOINT_SECONDS: integerSetting(1, 86_400).default(3600) });

/** For `andon init`, which holds no key. */
export const controlProcessor = createProcessor(noKey, Number.POSITIVE_INFINITY);

export const start: StartService = async (context) => {
  const intervalMs = parseSettings(settings, context.env).ANDON_AUDIT_CHECKPOINT_SECONDS * 1000;
  const keys = await openKeySource(context);
  await Promise.all([
    context.stream.process(createProcessor(keys, intervalMs)),
    context.stream.process(relay),
    signManifests(context, keys),
  ]);
  return {};
};
