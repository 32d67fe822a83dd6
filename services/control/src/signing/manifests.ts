import { BrokenChainError, readChain, scopeOf, signManifest } from '@andon/evidence';
import { type CommandEnvelope, hasExpired, type Reply } from '@andon/schemas/commands';
import type { SignManifest } from '@andon/schemas/evidence';
import { conflict, missing } from '@andon/schemas/issues';
import { topics } from '@andon/schemas/topics';
import type { ServiceContext } from '@andon/service';
import { outgoing, type Running } from '@andon/stream';
import type { KeySource } from './key-source.js';

/** Signs manifests one at a time, from Kafka alone, in a consumer of its own that holds up no command. */
export function signManifests({ stream, log, stopping }: ServiceContext, keys: KeySource): Promise<Running> {
  const publisher = stream.publisher('signing');

  async function answer({ workspace_id, command }: CommandEnvelope<SignManifest>): Promise<Partial<Reply>> {
    const signer = keys();
    if ('refusal' in signer) return signer;
    const scope = await scopeOf(stream, workspace_id, command);
    if (!scope) return { refusal: missing('checkpoint') };
    try {
      return { result: await signManifest(signer.key, scope, readChain(stream, workspace_id)) };
    } catch (err) {
      // Left unanswered, for the next copy.
      if (stopping.aborted) throw err;
      log.error({ err, workspace_id }, 'An evidence bundle was not signed');
      return {
        refusal:
          err instanceof BrokenChainError
            ? conflict(
                'broken_chain',
                `The audit log in Kafka is broken, so it will not be signed. ${err.message}`,
              )
            : conflict(
                'not_signed',
                'The bundle could not be signed. The control service’s log has the cause.',
              ),
      };
    }
  }

  return stream.consume({
    name: 'signer',
    topic: topics.signingCommands,
    from: 'beginning',
    async onRecord({ value: envelope }) {
      const { request_id } = envelope;
      if (!request_id || hasExpired(envelope, Date.now())) return;
      const reply = { request_id, result: null, refusal: null, position: null, ...(await answer(envelope)) };
      await publisher.publish([outgoing(topics.replies, request_id, reply)]);
    },
  });
}
