import { modelFailure, resultValueOf } from '../turn/answer.js';
import { runControls, throwIfBlocked } from '../turn/boundary.js';
import { callsOf, evolve } from '../turn/evolve.js';
import type { Run } from '../turn/run.js';
import type { Turn } from '../turn/state.js';
import type { Approved } from './verdicts.js';

/** Releasing text changes nothing outside, so its approval is claimed only once an operation depends on it. */
function leadOnDemand(run: Run, approved: Approved): void {
  async function claimLead(): Promise<boolean> {
    const { deadline, desk } = run;
    const terms = { leaseMs: deadline.remainingMs, edit: approved.edit };
    const claim = await deadline.within(() => desk.claim(approved, terms, deadline.signal));
    if (claim.state === 'won') await deadline.within(() => claim.record({ result: null }));
    return claim.state === 'won';
  }
  let leads: Promise<boolean> | undefined;
  run.leads = () => {
    leads ??= claimLead();
    return leads;
  };
}

/** Goes on from an approved input or output. */
export async function releaseText(run: Run, turn: Turn, approved: Approved): Promise<Turn> {
  const { hold, edit } = approved;
  leadOnDemand(run, approved);
  if (hold.boundary !== 'output') {
    await runControls(run, turn, run.plan.inputs, { boundary: 'input' }, true);
    return evolve(turn, { type: 'InputPassed' });
  }

  const edited = edit.output !== undefined;
  if (hold.failure !== undefined && !edited) throw modelFailure(hold.failure);
  const text = edit.output ?? hold.output;
  if (callsOf(turn).length === 0) {
    const value = await resultValueOf(run, text, edited ? 'invalid_edit' : 'invalid_result');
    await runControls(run, turn, run.plan.outputs, { boundary: 'output', text, value }, true);
  }
  if (edited) {
    const step = run.oversight.step({
      type: 'edit',
      name: 'edited output',
      input: turn.request.input,
      output: text,
    });
    const action = await run.deadline.within(() => step.judge('output'));
    step.end();
    throwIfBlocked(action, 'output');
  }
  return evolve(turn, { type: 'OutputPassed', text });
}
