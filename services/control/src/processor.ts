import { randomBytes } from 'node:crypto';
import { auditKey } from '@andon/schemas/audit';
import { type CommandEnvelope, hasExpired, type Reply } from '@andon/schemas/commands';
import type { ControlCommand } from '@andon/schemas/control';
import { type DocumentRecord, documentKey } from '@andon/schemas/documents';
import { killSwitchKey, scopeOf } from '@andon/schemas/killswitch';
import { topics } from '@andon/schemas/topics';
import { type Outgoing, outgoing, type PartitionContext, type ProcessorOptions } from '@andon/stream';
import { decide } from './decide.js';
import { evolve, type Journal, journalOf } from './journal.js';
import { WorkspaceState } from './workspace-state.js';

const newId = (prefix: string): string => `${prefix}_${randomBytes(10).toString('hex')}`;

function restore(context: PartitionContext): Map<string, WorkspaceState> {
  const states = new Map<string, WorkspaceState>();
  function stateOf(id: string): WorkspaceState {
    const state = states.get(id) ?? new WorkspaceState(id);
    states.set(id, state);
    return state;
  }
  for (const topic of [topics.config, topics.identity]) {
    for (const [, document] of context.store(topic).entries())
      stateOf(document.workspace_id).applyDocument(document);
  }
  for (const [, one] of context.store(topics.killswitch).entries())
    stateOf(one.workspace_id).applySwitch(one);
  for (const [id, head] of context.store(topics.auditHeads).entries()) stateOf(id).head = head;
  return states;
}

/** Emitted, not set in the stores: a store keeps only a key's last write in a batch, and views follow every one. */
function recordsOf({ config, identity, switches, audit }: Journal): Outgoing[] {
  const keyOf = ({ workspace_id, kind, id }: DocumentRecord) => documentKey(workspace_id, kind, id);
  return [
    ...config.map((document) => outgoing(topics.config, keyOf(document), document)),
    ...identity.map((document) => outgoing(topics.identity, keyOf(document), document)),
    ...switches.map((one) => outgoing(topics.killswitch, killSwitchKey(one.workspace_id, scopeOf(one)), one)),
    ...audit.map((entry) => outgoing(topics.audit, auditKey(entry.workspace_id, entry.seq), entry)),
  ];
}

export const controlProcessor: ProcessorOptions<CommandEnvelope<ControlCommand>> = {
  name: 'control',
  input: topics.controlCommands,
  stores: [topics.config, topics.identity, topics.killswitch, topics.auditHeads].map((topic) => ({ topic })),
  open(context) {
    const states = restore(context);
    const heads = context.store(topics.auditHeads);
    return {
      handle({ value: envelope }, effects) {
        const { nowMs } = effects;
        if (hasExpired(envelope, nowMs)) return;
        const { request_id, workspace_id, actor, command } = envelope;
        const reply = (answer: Omit<Reply, 'request_id'>) =>
          request_id && effects.emit(outgoing(topics.replies, request_id, { request_id, ...answer }));

        const state = states.get(workspace_id) ?? new WorkspaceState(workspace_id);
        const situation = {
          state,
          actor,
          now: new Date(nowMs).toISOString(),
          newId,
          isFirstWorkspace: states.size === 0,
        };
        const decision = decide(situation, command);
        if ('refusal' in decision) {
          reply({ result: null, refusal: decision.refusal, position: null });
          return;
        }

        const journal = journalOf(state, decision, actor, nowMs);
        for (const record of recordsOf(journal)) effects.emit(record);
        reply({ result: decision.result ?? null, refusal: null, position: journal.position });
        // Last, because an emit can throw, and only emits and stores are undone.
        evolve(state, journal);
        states.set(workspace_id, state);
        if (state.head && journal.audit.length > 0) heads.set(workspace_id, state.head);
      },
    };
  },
};
