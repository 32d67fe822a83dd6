import { anyEnforcing, type Depth, decide, type PolicySet, type Subject } from '@andon/engine';
import type { InlineDecision, Score } from '@andon/schemas/traces';
import type { Core } from '../core.js';
import type { Rules } from './rules.js';
import { scoresFor } from './scores.js';

/** Shared by the calls that name the same trace. */
export interface Progress {
  depth: Depth;
}

export type Judgement = Omit<InlineDecision, 'boundary' | 'decided_by' | 'deferred'>;

/**
 * Decides one subject in two steps, so that a shadow or dry-run policy never delays a reply.
 * Together they give what one decision over all the policies would.
 */
export class Judge {
  private before: Depth['enforce'];

  constructor(
    private readonly core: Core,
    private readonly rules: Rules,
    private readonly subject: Subject,
    private readonly progress: Progress,
  ) {
    this.before = progress.depth.enforce;
  }

  /** The enforcing policies alone, or null where none could fire. Rejects only if the signal is aborted. */
  async enforce(signal?: AbortSignal): Promise<Judgement | null> {
    const { core, rules, subject, progress } = this;
    if (!anyEnforcing(rules.enforcing, subject, rules.killSwitches)) return null;
    const remotely = (names: string[]) => core.scoreRemotely(names, subject, { signal });
    const scores = await scoresFor(rules.enforcing, subject, { suite: rules.suite, known: [], remotely });
    signal?.throwIfAborted();
    this.before = progress.depth.enforce;
    const { evaluations, actions, attempt, depth } = this.decide(rules.enforcing, scores);
    progress.depth = depth;
    return { attempt, scores, evaluations, actions };
  }

  /** All of `policies`, in the background. What was enforced stands as it is. */
  async observe(policies: PolicySet, held: Judgement | null): Promise<Judgement> {
    const { core, rules, subject, progress } = this;
    const remotely = (names: string[]) =>
      core.background.limited(() =>
        core.scoreRemotely(names, subject, { background: true, signal: core.background.signal }),
      );
    const scores = await scoresFor(policies, subject, {
      suite: rules.suite,
      known: held?.scores ?? [],
      remotely,
    });
    const { evaluations, actions, attempt, depth } = this.decide(policies, scores);
    progress.depth = { enforce: progress.depth.enforce, shadow: depth.shadow };
    const shadow = actions.filter(({ mode }) => mode === 'shadow');
    return { attempt, scores, evaluations, actions: [...(held?.actions ?? []), ...shadow] };
  }

  private decide(policies: PolicySet, scores: Score[]) {
    return decide({
      policies,
      killSwitches: this.rules.killSwitches,
      subject: this.subject,
      scores,
      depth: { enforce: this.before, shadow: this.progress.depth.shadow },
      decidedBy: 'sdk',
      random: Math.random,
    });
  }
}
