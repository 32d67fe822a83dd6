import type { CommandEnvelope } from '@andon/schemas/commands';
import type { ControlCommand } from '@andon/schemas/control';
import { topics } from '@andon/schemas/topics';
import { outgoing, type ProcessorOptions } from '@andon/stream';

/**
 * Moves what hitl wants audited into the commands. If hitl wrote there itself, a transaction that it left open would
 * hold back every later command, the kill-switch included.
 */
export const relay: ProcessorOptions<CommandEnvelope<ControlCommand>> = {
  name: 'control-relay',
  input: topics.reviewAudit,
  open: () => ({
    handle: ({ key, value }, effects) => effects.emit(outgoing(topics.controlCommands, key, value)),
  }),
};
