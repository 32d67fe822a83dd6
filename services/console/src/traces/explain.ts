import type { Action, Evaluation } from './trace.js';

/** Why a policy did or did not fire. */
export function explainEvaluation({
  outcome,
  mode,
  effective_mode,
  action_type,
  error,
  decided_by,
}: Evaluation): string {
  const would = `It would have chosen ${action_type}`;
  switch (outcome) {
    case 'not_matched':
      return 'The trigger was false.';
    case 'error':
      return `The trigger had no answer: ${error}.`;
    case 'not_in_rollout':
      return 'It matched, but this trace is outside its rollout.';
    case 'exhausted':
      return 'It matched, but had used up its attempts on this trace.';
    case 'superseded':
      return `${would}, but another policy took precedence.`;
    case 'dry_run':
      return `${would}, but ${mode === effective_mode ? 'it is a dry run' : 'the kill-switch was engaged'}.`;
    case 'fired': {
      const cause = error ? `It fired because ${error}` : 'It matched';
      if (mode === 'shadow') return `${cause}, and chose ${action_type} in shadow.`;
      if (decided_by === 'stream')
        return `${cause} after the response had left, and told consumers to ${action_type === 'fallback' ? 'fall back' : action_type}.`;
      return `${cause}, and chose ${action_type}.`;
    }
    default:
      return 'Its outcome is not one that this console knows.';
  }
}

/** Whether the action could change what the user got. */
export const wasHeld = ({ mode, decided_by }: Action): boolean =>
  mode === 'enforce' && decided_by !== 'stream';

export function explainAction(action: Action): string {
  if (action.mode === 'shadow') return 'In shadow: the response was not changed.';
  if (!wasHeld(action))
    return 'Decided after the response had left, as an instruction to downstream consumers.';
  return `Decided by ${action.decided_by === 'sdk' ? 'the SDK' : 'a check'} while the response was held.`;
}
