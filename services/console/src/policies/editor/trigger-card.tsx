import { boundaries } from '@andon/schemas/vocabulary';
import { optionsOf } from '../../format/words.js';
import { Radios } from '../../ui/choices.js';
import { Card } from '../../ui/page.js';
import { TriggerField } from '../trigger/trigger-field.js';
import type { SectionProps } from './policy-form.js';

const boundaryHints = {
  input: 'Before the model is called.',
  operation: 'Before a tool runs.',
  output: 'After the model answers or fails.',
};

const errorHints = { skip: 'The policy does not fire.', fire: 'The policy fires, to be safe.' };

export function TriggerCard({ form: { values, bind } }: SectionProps) {
  const callsAgain = values['action.type'] === 'retry' || values['action.type'] === 'fallback';
  return (
    <Card title="When" description="A condition over scores and the span’s facts.">
      <TriggerField {...bind('trigger')} />
      <div className="columns">
        <Radios
          label="Boundary"
          look="segments"
          options={optionsOf(boundaries)}
          hint={callsAgain ? 'Retry and fallback exist only at the output.' : boundaryHints[values.boundary]}
          isDisabled={callsAgain}
          {...bind('boundary')}
        />
        <Radios
          label="If a score is missing"
          look="segments"
          options={optionsOf(['skip', 'fire'] as const)}
          hint={errorHints[values.on_error]}
          {...bind('on_error')}
        />
      </div>
    </Card>
  );
}
