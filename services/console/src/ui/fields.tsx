import type { KeyboardEvent, ReactNode } from 'react';
import * as Aria from 'react-aria-components';

export interface Labelled {
  label: string;
  hint?: ReactNode;
  /** For a field whose place or placeholder explains it. Screen readers still get the label. */
  hideLabel?: boolean;
}

export function FieldParts({ label, hint, hideLabel, children }: Labelled & { children: ReactNode }) {
  return (
    <>
      <Aria.Label className={hideLabel ? 'sr-only' : 'field-label'}>{label}</Aria.Label>
      {children}
      <Aria.FieldError className="field-error" />
      {hint && (
        <Aria.Text slot="description" className="field-hint">
          {hint}
        </Aria.Text>
      )}
    </>
  );
}

interface TextProps extends Labelled, Omit<Aria.TextFieldProps, 'children' | 'type'> {
  type?: string;
  placeholder?: string;
  /** Makes it a box of this many lines. */
  rows?: number;
  mono?: boolean;
}

function submitOnCtrlEnter({
  key,
  ctrlKey,
  metaKey,
  currentTarget,
}: KeyboardEvent<HTMLTextAreaElement>): void {
  if (key === 'Enter' && (ctrlKey || metaKey)) currentTarget.form?.requestSubmit();
}

export function TextField({ label, hint, hideLabel, placeholder, rows, mono, ...props }: TextProps) {
  const control = {
    className: mono ? 'input mono' : 'input',
    placeholder,
    ...(mono && { spellCheck: false }),
  };
  return (
    <Aria.TextField className="field" {...props}>
      <FieldParts {...{ label, hint, hideLabel }}>
        {rows ? (
          <Aria.TextArea rows={rows} onKeyDown={submitOnCtrlEnter} {...control} />
        ) : (
          <Aria.Input {...control} />
        )}
      </FieldParts>
    </Aria.TextField>
  );
}

interface NumberProps extends Labelled, Omit<Aria.NumberFieldProps, 'children'> {
  placeholder?: string;
  unit?: string;
}

/** An empty one has the value NaN. */
export function NumberField({ label, hint, hideLabel, placeholder, unit, ...props }: NumberProps) {
  return (
    <Aria.NumberField className="field" isWheelDisabled {...props}>
      <FieldParts {...{ label, hint, hideLabel }}>
        <div className="with-suffix">
          <Aria.Input className="input" placeholder={placeholder} />
          {unit && <span className="suffix">{unit}</span>}
        </div>
      </FieldParts>
    </Aria.NumberField>
  );
}
