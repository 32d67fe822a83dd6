import { checkTrigger } from '@andon/engine';
import { CircleAlert, CircleCheck } from 'lucide-react';
import { useEffect, useId, useRef } from 'react';
import { useEvaluators } from '../../settings/evaluators/use-evaluators.js';
import { highlight } from './trigger-code.js';
import { useCompletion } from './use-completion.js';

const examples = [
  'eval_score.toxicity > 0.7',
  'eval_score.hallucination < 0.5',
  'span.error_type = "rate_limit"',
];

const keepInView = (option: HTMLElement | null) => void option?.scrollIntoView({ block: 'nearest' });

interface Props {
  value: string;
  onChange(value: string): void;
}

/** A text box that lies over a coloured copy of its text. It is checked by the engine that will run it. */
export function TriggerField({ value, onChange }: Props) {
  const id = useId();
  const input = useRef<HTMLTextAreaElement>(null);
  const evaluators = useEvaluators().data;
  const { choices, active, openAt, accept, onKeyDown } = useCompletion({
    input,
    value,
    onChange,
    evaluators: evaluators ?? [],
  });
  const isChecked = evaluators !== undefined && value.trim() !== '';
  const problem = isChecked
    ? checkTrigger(
        value,
        evaluators.map(({ name }) => name),
      )
    : null;

  const validity = problem?.message ?? '';
  useEffect(() => input.current?.setCustomValidity(validity), [validity]);

  return (
    <div className="field">
      <div className="trigger-box">
        <pre aria-hidden="true">
          {highlight(value, problem?.position)}
          {'\n'}
        </pre>
        <textarea
          ref={input}
          aria-label="Trigger"
          aria-invalid={problem !== null}
          aria-describedby={`${id}-status`}
          aria-autocomplete="list"
          aria-controls={choices.length > 0 ? id : undefined}
          aria-activedescendant={choices[active] ? `${id}-${active}` : undefined}
          placeholder={examples[0]}
          spellCheck={false}
          autoCapitalize="off"
          required
          value={value}
          onChange={({ target }) => {
            onChange(target.value);
            openAt(target.selectionStart);
          }}
          onClick={({ currentTarget }) => openAt(value === '' ? currentTarget.selectionStart : undefined)}
          onBlur={() => openAt(undefined)}
          onKeyDown={onKeyDown}
        />
      </div>
      <div id={`${id}-status`} className="trigger-status field-hint" aria-live="polite">
        {problem && (
          <span className="tone-bad">
            <CircleAlert /> Column {problem.position + 1}: {problem.message}
          </span>
        )}
        {isChecked && !problem && (
          <span className="tone-good">
            <CircleCheck /> Valid
          </span>
        )}
        {value === '' &&
          examples.map((example) => (
            <button
              key={example}
              type="button"
              className="badge tone-neutral"
              onClick={() => onChange(example)}
            >
              {example}
            </button>
          ))}
      </div>
      {choices.length > 0 && (
        <div
          id={id}
          role="listbox"
          aria-label="Completions"
          className="popover options completions"
          tabIndex={-1}
        >
          {choices.map((choice, index) => (
            <div
              key={choice.text}
              id={`${id}-${index}`}
              ref={index === active ? keepInView : undefined}
              role="option"
              className="option"
              tabIndex={-1}
              aria-selected={index === active}
              data-focused={index === active || undefined}
              onMouseDown={(event) => {
                event.preventDefault();
                accept(choice);
              }}
            >
              <code className="nowrap">{choice.text}</code>
              <span className="truncate muted small">{choice.description}</span>
            </div>
          ))}
        </div>
      )}
    </div>
  );
}
