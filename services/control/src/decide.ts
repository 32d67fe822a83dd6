import type { ControlCommand } from '@andon/schemas/control';
import { missing } from '@andon/schemas/issues';
import { createApiKey, revokeApiKey } from './api-keys.js';
import { applyPolicies } from './apply-policies.js';
import type { Decision, Situation } from './change.js';
import { addCredential, revokeCredential } from './credentials.js';
import { removeEvaluator, saveEvaluator } from './evaluators.js';
import { engage, release } from './killswitch.js';
import { addMember, editMember, removeMember } from './members.js';
import { archivePolicy, createPolicy, editPolicy } from './policies.js';
import {
  acceptInvitation,
  changePassword,
  endSession,
  inviteMember,
  startSession,
  withdrawInvitation,
} from './sign-in.js';
import { createWebhook, editWebhook, removeWebhook, rotateWebhookSecret } from './webhooks.js';
import { ensureWorkspace } from './workspaces.js';

type Deciders = {
  [Command in ControlCommand as Command['type']]: (situation: Situation, command: Command) => Decision;
};

const deciders: Deciders = {
  EnsureWorkspace: ensureWorkspace,
  CreatePolicy: createPolicy,
  ApplyPolicies: applyPolicies,
  EditPolicy: editPolicy,
  ArchivePolicy: archivePolicy,
  SaveEvaluator: saveEvaluator,
  RemoveEvaluator: removeEvaluator,
  EngageKillSwitch: engage,
  ReleaseKillSwitch: release,
  CreateApiKey: createApiKey,
  RevokeApiKey: revokeApiKey,
  AddMember: addMember,
  EditMember: editMember,
  RemoveMember: removeMember,
  AddCredential: addCredential,
  RevokeCredential: revokeCredential,
  InviteMember: inviteMember,
  WithdrawInvitation: withdrawInvitation,
  AcceptInvitation: acceptInvitation,
  StartSession: startSession,
  EndSession: endSession,
  ChangePassword: changePassword,
  CreateWebhook: createWebhook,
  EditWebhook: editWebhook,
  RotateWebhookSecret: rotateWebhookSecret,
  RemoveWebhook: removeWebhook,
  // The processor, which holds the key, signs after this has found the workspace.
  SignCheckpoint: () => ({}),
  RecordAudit: (_situation, { event, resource, data }) => ({ audit: [{ event, resource, data }] }),
};

export function decide(situation: Situation, command: ControlCommand): Decision {
  const { state } = situation;
  if (!Object.hasOwn(deciders, command.type)) throw new Error(`Unknown control command ${command.type}.`);
  if (command.type !== 'EnsureWorkspace' && !state.get('workspace', state.id))
    return { refusal: missing('workspace') };
  const decider = deciders[command.type] as (situation: Situation, command: ControlCommand) => Decision;
  return decider(situation, command);
}
