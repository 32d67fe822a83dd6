import type { SdkConfig } from '@andon/schemas/sdk-config';
import type { Score, Span } from '@andon/schemas/traces';
import { andonOn } from '../andon.js';
import type { Andon } from '../api.js';
import type { Backend, ConfigListener, ScoreRequest } from '../backend.js';
import { Core } from '../core.js';
import { messageOf } from '../errors.js';
import { abortable } from '../waiting.js';
import { LocalDesk } from './local-desk.js';
import { localPolicies } from './local-policies.js';
import type { TestAndon, TestEvaluator, TestOptions, TestTrace } from './types.js';

type SentPart = Pick<TestTrace, 'id' | 'output' | 'metadata'> & { spans: Span[] };

function merge(parts: SentPart[]): TestTrace[] {
  return [...new Set(parts.map(({ id }) => id))].map((id) => {
    const own = parts.filter((part) => part.id === id);
    const spans = [...new Map(own.flatMap((part) => part.spans).map((span) => [span.id, span])).values()];
    const decisions = spans.flatMap((span) => span.decisions);
    return {
      id,
      output: own.findLast(({ output }) => output !== null)?.output ?? null,
      metadata: Object.assign({}, ...own.map(({ metadata }) => metadata)),
      spans,
      policy_evaluations: decisions.flatMap(({ boundary, evaluations }) =>
        evaluations.map((each) => ({ ...each, boundary })),
      ),
      actions: decisions.flatMap(({ boundary, actions }) => actions.map((each) => ({ ...each, boundary }))),
    };
  });
}

async function scoreOf(name: string, evaluate: TestEvaluator, request: ScoreRequest): Promise<Score> {
  const { boundary, input, output, context } = request;
  const score = { name, version: 'test', reason: null, findings: [] };
  try {
    return { ...score, value: await evaluate({ boundary, input, output, context }), error: null };
  } catch (error) {
    return { ...score, value: null, error: messageOf(error) };
  }
}

/** The real client and engine on local policies, with no server and no network. */
export function createTestAndon({
  policies = [],
  evaluators = {},
  reviewer,
  ...options
}: TestOptions = {}): TestAndon {
  const names = Object.keys(evaluators);
  const desk = new LocalDesk(reviewer);
  const parts: SentPart[] = [];
  let listener: ConfigListener;
  let config: SdkConfig = {
    workspace_id: 'test',
    project: null,
    is_current: true,
    config_seq: 0,
    killswitch_seq: 0,
    policies: localPolicies(policies, names),
    kill_switches: [],
    // They stand where the server would be asked.
    evaluators: names.map((name) => ({ name, version: 1, spec: { type: 'http' } })),
  };

  function change(fields: Partial<SdkConfig>): void {
    config = { ...config, ...fields };
    listener.onConfig(config);
  }

  const backend: Backend = {
    watchConfig(given) {
      listener = given;
      listener.onConfig(config);
      return { connection: () => 'offline', stop() {} };
    },
    score: (request, { signal }) =>
      abortable(
        Promise.all(request.names.map((name) => scoreOf(name, evaluators[name] as TestEvaluator, request))),
        signal,
      ),
    async sendTraces(traces) {
      for (const json of traces) parts.push(JSON.parse(json));
      return [];
    },
    reviews: desk,
  };

  const andon = andonOn(new Core(backend, options));
  return Object.assign(andon, {
    setPolicies: (next) => change({ policies: localPolicies(next, names) }),
    setKillSwitch: (engaged) => change({ kill_switches: engaged ? [{}] : [] }),
    pendingReviews: () => desk.pending(),
    decideReview: (id, verdict) => desk.decide(id, verdict),
    async traces() {
      await andon.flush({ timeoutMs: 60_000 });
      return merge(parts);
    },
  } satisfies Omit<TestAndon, keyof Andon>);
}
