export type { Logger } from 'pino';
export { createLog } from './log.js';
export {
  type HostedService,
  hostService,
  type ServiceContext,
  type StartService,
} from './service.js';
export {
  deploymentSecret,
  type Env,
  integerSetting,
  parseSettings,
  retentionMs,
  SetupError,
} from './settings.js';
