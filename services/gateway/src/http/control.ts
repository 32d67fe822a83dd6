import type { Sender } from '@andon/control-client';
import type { ControlCommand } from '@andon/schemas/control';
import type { Gateway } from '../gateway.js';
import { refused } from './errors.js';

const viewWaitMs = 5000;

/** Has the control service make a change, and returns once this gateway's views show it. A refusal is thrown. */
export async function change<Result>(
  gateway: Gateway,
  sender: Sender,
  command: ControlCommand,
): Promise<Result> {
  const { commands, workspaces, directory } = gateway;
  const { result, refusal, position } = await commands.control(sender, command);
  if (refusal) throw refused(refusal);
  if (position) {
    const configShown = () => {
      const config = workspaces.get(sender.workspaceId);
      return config.documents.seq >= position.config_seq && config.killSwitchSeq >= position.killswitch_seq;
    };
    await workspaces.changes.until(configShown, viewWaitMs);
    await directory.changes.until(
      () => directory.get(sender.workspaceId).seq >= position.identity_seq,
      viewWaitMs,
    );
  }
  return result as Result;
}
