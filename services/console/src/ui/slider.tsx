import * as Aria from 'react-aria-components';

interface Props extends Omit<Aria.SliderProps<number>, 'children'> {
  label: string;
  output: string;
}

export function Slider({ label, output, ...props }: Props) {
  return (
    <Aria.Slider className="field" {...props}>
      <div className="row spread">
        <Aria.Label className="field-label">{label}</Aria.Label>
        <Aria.SliderOutput className="field-label">{output}</Aria.SliderOutput>
      </div>
      <Aria.SliderTrack className="slider-track">
        {({ state }) => (
          <>
            <span className="slider-fill" style={{ width: `${100 * state.getThumbPercent(0)}%` }} />
            <Aria.SliderThumb className="slider-thumb" />
          </>
        )}
      </Aria.SliderTrack>
    </Aria.Slider>
  );
}
