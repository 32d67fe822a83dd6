export { type AuditCopy, copyAudit } from './replay/audit-copy.js';
export type { ReplayProgress } from './replay/rebuild.js';
export { replay } from './replay/replay.js';
export { start } from './service.js';
