import { compilePolicies, type PolicySet } from '@andon/engine';
import { compileSuite, type Suite } from '@andon/evaluators';
import type { EvaluatorConfig } from '@andon/schemas/evaluators';
import { type KillSwitch, type KillSwitchScope, killSwitchKey, scopeOf } from '@andon/schemas/killswitch';
import type { Policy } from '@andon/schemas/policy';
import { DocumentView } from './document-view.js';

/** What one workspace has configured, as far as this process has read. */
export class WorkspaceConfig {
  readonly documents = new DocumentView();
  /** The engaged switches, oldest first. */
  engaged: KillSwitch[] = [];
  killSwitches: KillSwitchScope[] = [];
  killSwitchSeq = 0;
  private readonly switches = new Map<string, KillSwitch>();
  private compiled: { seq: number; policies: Policy[]; set: PolicySet; suite?: Suite } | undefined;

  /** The policies that are not archived, oldest first. */
  get policies(): Policy[] {
    return this.current().policies;
  }

  get policySet(): PolicySet {
    return this.current().set;
  }

  get evaluators(): ReadonlyMap<string, EvaluatorConfig> {
    return this.documents.all('evaluator');
  }

  get suite(): Suite {
    const current = this.current();
    current.suite ??= compileSuite(this.evaluators.values());
    return current.suite;
  }

  applySwitch(change: KillSwitch): void {
    const key = killSwitchKey(change.workspace_id, scopeOf(change));
    this.switches.delete(key);
    if (change.active) this.switches.set(key, change);
    this.engaged = [...this.switches.values()];
    this.killSwitches = this.engaged.map(scopeOf);
    this.killSwitchSeq = change.seq;
  }

  private current() {
    if (this.compiled?.seq !== this.documents.seq) {
      const policies = [...this.documents.all('policy').values()]
        .filter((policy) => policy.archived_at === null)
        .sort((a, b) => a.created_at.localeCompare(b.created_at) || a.id.localeCompare(b.id));
      this.compiled = { seq: this.documents.seq, policies, set: compilePolicies(policies) };
    }
    return this.compiled;
  }
}
