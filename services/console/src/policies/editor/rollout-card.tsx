import { modes } from '@andon/schemas/vocabulary';
import { optionsOf } from '../../format/words.js';
import { Radios } from '../../ui/choices.js';
import { NumberField } from '../../ui/fields.js';
import { Card } from '../../ui/page.js';
import { Slider } from '../../ui/slider.js';
import type { SectionProps } from './policy-form.js';

const descriptions = {
  'dry-run': 'Only records what it would do.',
  shadow: 'Fires beside the response, and never replaces or delays it.',
  enforce: 'Acts on a held response. Once one has left, it only tells consumers.',
};

const modeOptions = optionsOf(modes).map((option) => ({ ...option, description: descriptions[option.id] }));

export function RolloutCard({ form: { values, bind, set } }: SectionProps) {
  return (
    <Card title="Rollout" description="It is evaluated on all traffic in scope, and fires on this share.">
      <Radios label="Mode" hideLabel look="cards" options={modeOptions} {...bind('mode')} />
      <Slider
        label="Share of traffic"
        output={`${values.rollout_pct}%`}
        value={values.rollout_pct}
        onChange={(rollout_pct) => set({ rollout_pct })}
      />
      <div className="columns">
        <Radios
          label="Pick the share by"
          look="segments"
          options={optionsOf(['trace', 'session'] as const)}
          hint="Raising the share only adds to it."
          {...bind('rollout_by')}
        />
        <NumberField
          label="Priority"
          hint="Of several enforcing policies, the highest wins."
          minValue={-1_000_000}
          maxValue={1_000_000}
          step={1}
          {...bind('priority')}
        />
      </div>
    </Card>
  );
}
