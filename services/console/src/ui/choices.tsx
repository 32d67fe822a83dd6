import { Check, ChevronDown } from 'lucide-react';
import type { ReactNode } from 'react';
import * as Aria from 'react-aria-components';
import { FieldParts, type Labelled } from './fields.js';

interface Option<Id extends string = string> {
  id: Id;
  label: string;
  description?: string;
  icon?: ReactNode;
}

interface Choice<Id extends string> extends Labelled {
  options: readonly Option<Id>[];
  value: Id;
  onChange(value: NoInfer<Id>): void;
  name?: string;
  isDisabled?: boolean;
}

function OptionList({ options }: { options: readonly Option[] }) {
  return (
    <Aria.Popover className="popover" offset={4}>
      <Aria.ListBox className="options">
        {options.map(({ id, label, description }) => (
          <Aria.ListBoxItem key={id} id={id} textValue={label} className="option">
            <div>
              <Aria.Text slot="label">{label}</Aria.Text>
              {description && <Aria.Text slot="description">{description}</Aria.Text>}
            </div>
            <Check />
          </Aria.ListBoxItem>
        ))}
      </Aria.ListBox>
    </Aria.Popover>
  );
}

export function Select<Id extends string>({
  label,
  hint,
  hideLabel,
  options,
  onChange,
  ...props
}: Choice<Id>) {
  return (
    <Aria.Select className="field" onChange={(id) => onChange(id as Id)} {...props}>
      <FieldParts {...{ label, hint, hideLabel }}>
        <Aria.Button className="input select">
          <Aria.SelectValue className="truncate">{({ selectedText }) => selectedText}</Aria.SelectValue>
          <ChevronDown />
        </Aria.Button>
      </FieldParts>
      <OptionList options={options} />
    </Aria.Select>
  );
}

/** A select whose first option, `all`, has the value ''. It shows a value from a link even if unlisted. */
export function FilterSelect({ all, options, value, ...props }: Choice<string> & { all: string }) {
  const unlisted = value && !options.some(({ id }) => id === value) ? [{ id: value, label: value }] : [];
  return (
    <Select hideLabel value={value} options={[{ id: '', label: all }, ...options, ...unlisted]} {...props} />
  );
}

interface SuggestProps extends Omit<Choice<string>, 'options'> {
  suggestions: readonly string[];
  placeholder?: string;
}

/** Free text, with the values seen so far on offer. */
export function SuggestField(props: SuggestProps) {
  const { label, hint, hideLabel, suggestions, placeholder, value, onChange, ...rest } = props;
  return (
    <Aria.ComboBox className="field" allowsCustomValue inputValue={value} onInputChange={onChange} {...rest}>
      <FieldParts {...{ label, hint, hideLabel }}>
        <div className="with-suffix">
          <Aria.Input className="input" placeholder={placeholder} />
          {suggestions.length > 0 && (
            <Aria.Button className="suffix">
              <ChevronDown />
            </Aria.Button>
          )}
        </div>
      </FieldParts>
      <OptionList options={suggestions.map((id) => ({ id, label: id }))} />
    </Aria.ComboBox>
  );
}

/** A few options, all in view: as joined buttons, or as cards with their descriptions. */
export function Radios<Id extends string>(props: Choice<Id> & { look: 'segments' | 'cards' }) {
  const { label, hint, hideLabel, options, onChange, look, ...rest } = props;
  return (
    <Aria.RadioGroup
      className="field"
      orientation="horizontal"
      onChange={(id) => onChange(id as Id)}
      {...rest}
    >
      <FieldParts {...{ label, hint, hideLabel }}>
        <div className={look}>
          {options.map((option) => (
            <Aria.RadioField key={option.id} value={option.id}>
              <Aria.RadioButton className="radio">
                <span className="radio-title">
                  {option.icon}
                  {option.label}
                </span>
                {option.description && <span className="field-hint">{option.description}</span>}
              </Aria.RadioButton>
            </Aria.RadioField>
          ))}
        </div>
      </FieldParts>
    </Aria.RadioGroup>
  );
}

export function Checkbox({ children, ...props }: Aria.CheckboxFieldProps & { children: ReactNode }) {
  return (
    <Aria.CheckboxField {...props}>
      <Aria.CheckboxButton className="checkbox">
        <span className="checkbox-box">
          <Check />
        </span>
        {children}
      </Aria.CheckboxButton>
    </Aria.CheckboxField>
  );
}
