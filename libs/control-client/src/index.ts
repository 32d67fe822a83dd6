export { type Commands, NoReplyError, openCommands, type Sender } from './commands.js';
export { type Directory, openDirectory, type TokenHolder } from './directory.js';
export { invitationUrl, publicUrl } from './links.js';
export { digestOf, hashToken, newExpiringToken, newToken } from './tokens.js';
export type { WorkspaceConfig } from './workspace-config.js';
export { openWorkspaces, type Workspaces } from './workspaces.js';
