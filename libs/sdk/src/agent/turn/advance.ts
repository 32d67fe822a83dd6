import { askModel } from './answer.js';
import { checkInput } from './input.js';
import { runOperations } from './operations.js';
import type { Run } from './run.js';
import type { Turn } from './state.js';

/** Takes a turn on until it is done or held. */
export async function advance(run: Run, from: Turn): Promise<Turn> {
  let turn = from;
  while (turn.holds.length === 0 && turn.stage.at !== 'done') {
    if (turn.stage.at === 'input') turn = await checkInput(run, turn);
    else if (turn.stage.at === 'model') turn = await askModel(run, turn);
    else turn = await runOperations(run, turn);
  }
  return turn;
}
