import { randomBytes } from 'node:crypto';
import { type SigningKey, signCheckpoint } from '@andon/evidence';
import { auditKey, systemActor } from '@andon/schemas/audit';
import { type CommandEnvelope, hasExpired, type Reply } from '@andon/schemas/commands';
import type { ControlCommand } from '@andon/schemas/control';
import { type DocumentRecord, documentKey } from '@andon/schemas/documents';
import { type Checkpoint, checkpointKey } from '@andon/schemas/evidence';
import { killSwitchKey, scopeOf } from '@andon/schemas/killswitch';
import { topics } from '@andon/schemas/topics';
import {
  type Effects,
  type Outgoing,
  outgoing,
  type PartitionContext,
  type ProcessorOptions,
} from '@andon/stream';
import { decide } from './decide.js';
import { evolve, type Journal, journalOf } from './journal.js';
import { isDue, rotation } from './signing/checkpoints.js';
import type { KeySource } from './signing/key-source.js';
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

/** By workspace. The rest are of no use here. */
function latestCheckpoints(context: PartitionContext): Map<string, Checkpoint> {
  const store = context.store(topics.checkpoints);
  const all = [...store.entries()];
  for (const [key] of all) store.forget(key);
  return new Map(all.map(([, checkpoint]) => [checkpoint.workspace_id, checkpoint]));
}

export const createProcessor = (
  keys: KeySource,
  intervalMs: number,
): ProcessorOptions<CommandEnvelope<ControlCommand>> => ({
  name: 'control',
  input: topics.controlCommands,
  stores: [
    ...[topics.config, topics.identity, topics.killswitch, topics.auditHeads].map((topic) => ({ topic })),
    { topic: topics.checkpoints, restoreLast: 10_000 },
  ],
  tickMs: 1000,
  open(context) {
    const states = restore(context);
    const heads = context.store(topics.auditHeads);
    const checkpoints = latestCheckpoints(context);

    /** Called last, because an emit can throw, and only emits and stores are undone. */
    function apply(state: WorkspaceState, journal: Journal): void {
      evolve(state, journal);
      states.set(state.id, state);
      if (state.head && journal.audit.length > 0) heads.set(state.id, state.head);
    }

    /** Signs the head that this processor holds, which takes microseconds and reads nothing. */
    function checkpoint(state: WorkspaceState, key: SigningKey, { emit, nowMs }: Effects): Checkpoint {
      const journal = journalOf(
        state,
        rotation(checkpoints.get(state.id), key),
        systemActor('control'),
        nowMs,
      );
      const head = journal.audit.at(-1) ?? state.head;
      if (!head) throw new Error(`The workspace ${state.id} has no audit entry.`);
      const signed = signCheckpoint(key, state.id, head, nowMs);
      for (const record of recordsOf(journal)) emit(record);
      emit(outgoing(topics.checkpoints, checkpointKey(signed), signed));
      apply(state, journal);
      checkpoints.set(state.id, signed);
      return signed;
    }

    return {
      handle({ value: envelope }, effects) {
        const { nowMs } = effects;
        if (hasExpired(envelope, nowMs)) return;
        const { request_id, workspace_id, actor, command } = envelope;
        const reply = ({ result = null, refusal = null, position = null }: Partial<Reply>) =>
          request_id &&
          effects.emit(outgoing(topics.replies, request_id, { request_id, result, refusal, position }));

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
          reply(decision);
        } else if (command.type === 'SignCheckpoint') {
          const signer = keys();
          reply('refusal' in signer ? signer : { result: checkpoint(state, signer.key, effects) });
        } else {
          const journal = journalOf(state, decision, actor, nowMs);
          for (const record of recordsOf(journal)) effects.emit(record);
          reply({ result: decision.result, position: journal.position });
          apply(state, journal);
        }
      },
      tick(effects) {
        const signer = keys();
        if ('refusal' in signer) return;
        const timing = { nowMs: effects.nowMs, intervalMs };
        for (const state of states.values()) {
          if (state.head && isDue(checkpoints.get(state.id), state.head, signer.key, timing))
            checkpoint(state, signer.key, effects);
        }
      },
    };
  },
});
