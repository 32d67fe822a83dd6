import {
  defaultBlockText,
  defaultTimeoutMs,
  type PolicyAction,
  type PolicyDraft,
  withCaps,
} from '@andon/schemas/policy';
import type { ActionType } from '@andon/schemas/vocabulary';
import type { Draft } from '../../ui/use-draft.js';

export interface MetadataRow {
  key: string;
  value: string | number | boolean;
}

type Shared =
  'name' | 'boundary' | 'trigger' | 'rollout_pct' | 'rollout_by' | 'mode' | 'on_error' | 'priority' | 'text';

/** A policy as the editor's fields hold it, by the API's paths. An empty field is '' or NaN. */
export interface PolicyForm extends Pick<PolicyDraft, Shared> {
  description: string;
  'scope.project': string;
  'scope.environment': string;
  'scope.model': string;
  metadata: MetadataRow[];
  'action.type': ActionType;
  'action.attempts': number;
  'action.backoff_ms': number;
  'action.model': string;
  'action.queue': string;
  max_retry_depth: number;
  max_cascade_depth: number;
  timeout_ms: number;
  /** The editor shows one text and one timeout. Where the action overrides them, this keeps the policy's own. */
  overridden: { text?: string; timeout_ms?: number };
}

export interface SectionProps {
  form: Draft<PolicyForm>;
}

export const blankPolicy: PolicyDraft = {
  name: '',
  scope: {},
  boundary: 'output',
  trigger: '',
  action: { type: 'block' },
  rollout_pct: 100,
  rollout_by: 'trace',
  mode: 'enforce',
  on_error: 'skip',
  priority: 0,
  timeout_ms: defaultTimeoutMs,
  text: defaultBlockText,
};

const defaultBackoffMs = 200;

export const defaultCascadeDepth = (max_retry_depth?: number): number =>
  withCaps({ ...blankPolicy, max_retry_depth }).max_cascade_depth;

export function formOf(policy: PolicyDraft): PolicyForm {
  const { name, boundary, trigger, rollout_pct, rollout_by, mode, on_error, priority, scope, action } =
    policy;
  const { max_retry_depth, max_cascade_depth } = policy;
  const ownText = 'text' in action ? action.text : undefined;
  const ownTimeoutMs = action.type === 'escalate' ? action.timeout_ms : undefined;
  const cascadeIsDefault = max_cascade_depth === defaultCascadeDepth(max_retry_depth);
  return {
    ...{ name, boundary, trigger, rollout_pct, rollout_by, mode, on_error, priority },
    description: policy.description ?? '',
    'scope.project': scope.project ?? '',
    'scope.environment': scope.environment ?? '',
    'scope.model': scope.model ?? '',
    metadata: Object.entries(scope.metadata ?? {}).map(([key, value]) => ({ key, value })),
    'action.type': action.type,
    'action.attempts': (action.type === 'retry' ? action.attempts : undefined) ?? Number.NaN,
    'action.backoff_ms': action.type === 'retry' ? action.backoff_ms : defaultBackoffMs,
    'action.model': action.type === 'fallback' ? action.model : '',
    'action.queue': action.type === 'escalate' ? action.queue : 'default',
    max_retry_depth: max_retry_depth ?? Number.NaN,
    max_cascade_depth: (cascadeIsDefault ? undefined : max_cascade_depth) ?? Number.NaN,
    text: ownText ?? policy.text,
    timeout_ms: ownTimeoutMs ?? policy.timeout_ms,
    overridden: {
      ...(ownText !== undefined && { text: policy.text }),
      ...(ownTimeoutMs !== undefined && { timeout_ms: policy.timeout_ms }),
    },
  };
}

export const given = (value: number): number | undefined => (Number.isNaN(value) ? undefined : value);
const filled = (text: string) => text.trim() || undefined;

function actionOf(form: PolicyForm): PolicyAction {
  const text = 'text' in form.overridden ? form.text : undefined;
  const timeout_ms = 'timeout_ms' in form.overridden ? given(form.timeout_ms) : undefined;
  const type = form['action.type'];
  switch (type) {
    case 'retry':
      return {
        type,
        attempts: given(form['action.attempts']),
        backoff_ms: given(form['action.backoff_ms']) ?? defaultBackoffMs,
      };
    case 'fallback':
      return { type, model: form['action.model'] };
    case 'block':
      return { type, text };
    case 'escalate':
      return { type, queue: filled(form['action.queue']) ?? 'default', timeout_ms, text };
  }
}

export function draftOf(form: PolicyForm): PolicyDraft {
  const { name, boundary, trigger, rollout_pct, rollout_by, mode, on_error, overridden } = form;
  const action = actionOf(form);
  const metadata = form.metadata.filter(({ key, value }) => key || value !== '');
  return {
    ...{ name, boundary, trigger, rollout_pct, rollout_by, mode, on_error, action },
    description: filled(form.description),
    scope: {
      project: filled(form['scope.project']),
      environment: filled(form['scope.environment']),
      model: filled(form['scope.model']),
      metadata:
        metadata.length > 0 ? Object.fromEntries(metadata.map(({ key, value }) => [key, value])) : undefined,
    },
    priority: given(form.priority) ?? 0,
    max_retry_depth: action.type === 'retry' ? given(form.max_retry_depth) : undefined,
    max_cascade_depth: given(form.max_cascade_depth),
    text: ('text' in action ? overridden.text : undefined) ?? form.text,
    timeout_ms:
      ('timeout_ms' in action ? overridden.timeout_ms : undefined) ??
      given(form.timeout_ms) ??
      defaultTimeoutMs,
  };
}

const same = (a: unknown, b: unknown) => JSON.stringify(a) === JSON.stringify(b);

/** The fields in which `form` departs from `base`. */
export function editsOf(form: PolicyForm, base: PolicyDraft): Partial<PolicyForm> {
  const original = formOf(base);
  return Object.fromEntries(
    Object.entries(form).filter(([name, value]) => !same(value, original[name as keyof PolicyForm])),
  );
}
