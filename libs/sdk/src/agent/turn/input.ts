import { holdTurn, needsReview, type Objections, runControls, throwIfBlocked } from './boundary.js';
import { evolve } from './evolve.js';
import { type Run, spanIdAt } from './run.js';
import type { Turn } from './state.js';

/** Controls come first, so that an input which they block is never sent to a judge. */
export async function checkInput(run: Run, turn: Turn): Promise<Turn> {
  const proposal = { boundary: 'input' } as const;
  const raised = await runControls(run, turn, run.plan.inputs, proposal);
  const spanId = spanIdAt(turn, 'input');
  const action = await run.deadline.within(() => run.oversight.judgeInput());
  throwIfBlocked(action, 'input');
  const objections: Objections = { proposal, spanId, raised, action };
  return needsReview(objections) ? holdTurn(run, turn, [objections]) : evolve(turn, { type: 'InputPassed' });
}
