import type { PolicyEvaluation } from '@andon/schemas/decisions';
import { describeIssues, fieldIssues } from '@andon/schemas/issues';
import type { PolicyDraft } from '@andon/schemas/policy';
import { useMutation } from '@tanstack/react-query';
import { FlaskConical } from 'lucide-react';
import { jsonProblem } from '../../format/json.js';
import { useSession } from '../../session/use-session.js';
import { testEvaluator } from '../../settings/evaluators/use-evaluators.js';
import { ValuesRead } from '../../traces/values-read.js';
import { Button } from '../../ui/button.js';
import { Radios } from '../../ui/choices.js';
import { ChangeForm } from '../../ui/dialog.js';
import { TextField } from '../../ui/fields.js';
import { Notice } from '../../ui/notice.js';
import { Card } from '../../ui/page.js';
import { useDraft } from '../../ui/use-draft.js';
import { exampleSchema, scoresToCompute, tryTrigger } from './example.js';

const formats = [
  { id: 'text', label: 'Text' },
  { id: 'json', label: 'JSON' },
];

const readsMoreThanText = /\b(span|operation|metadata)[.[]/;

const jsonPlaceholder = `{
  "output": "…",
  "error_type": "rate_limit",
  "scores": { "toxicity": 0.9 },
  "operation": {
    "name": "refund",
    "arguments": { "amount": 500 }
  }
}`;

function Result({ evaluation: { matched, error, values } }: { evaluation: PolicyEvaluation }) {
  const title = matched ? 'The trigger matches' : 'The trigger does not match';
  return (
    <Notice
      tone={error ? 'warn' : matched ? 'good' : 'info'}
      title={error ? 'The trigger has no answer' : title}
    >
      {error && <p>{error}</p>}
      <ValuesRead values={values} />
    </Notice>
  );
}

export function TryCard({ draft }: { draft: PolicyDraft }) {
  const { mayChange } = useSession();
  const { values, bind } = useDraft({ format: '', input: '', output: '', context: '', json: '' });
  const format = values.format || (readsMoreThanText.test(draft.trigger) ? 'json' : 'text');
  const question = JSON.stringify([draft.trigger, draft.boundary, draft.on_error, values]);

  const trial = useMutation({
    async mutationFn(_question: string) {
      const texts = {
        input: values.input || null,
        output: values.output || null,
        context: values.context || null,
      };
      const parsed = exampleSchema.safeParse(format === 'json' ? JSON.parse(values.json) : texts);
      if (!parsed.success) throw new Error(describeIssues(fieldIssues(parsed.error)));
      const { input, output, context } = parsed.data;
      // An evaluator may call a paid model, so only an owner runs one.
      const names = mayChange ? scoresToCompute(draft, parsed.data) : [];
      const scores = await Promise.all(
        names.map((name) => testEvaluator(name, { boundary: draft.boundary, input, output, context })),
      );
      return tryTrigger(draft, parsed.data, scores);
    },
  });

  return (
    <Card
      title="Try it"
      actions={
        <Radios
          label="Example format"
          hideLabel
          look="segments"
          options={formats}
          {...bind('format')}
          value={format}
        />
      }
    >
      <ChangeForm change={trial} onSubmit={() => trial.mutate(question)}>
        {format === 'json' ? (
          <TextField
            label="Example"
            hint="A span, or the body of a check."
            rows={9}
            mono
            isRequired
            placeholder={jsonPlaceholder}
            validate={jsonProblem}
            {...bind('json')}
          />
        ) : (
          <>
            <TextField label="Example input" rows={2} {...bind('input')} />
            {draft.boundary === 'output' && <TextField label="Example output" rows={2} {...bind('output')} />}
            {draft.boundary === 'output' && (
              <TextField label="Example context" rows={1} {...bind('context')} />
            )}
          </>
        )}
        <Button
          type="submit"
          icon={FlaskConical}
          isPending={trial.isPending}
          isDisabled={!draft.trigger.trim()}
        >
          Try the trigger
        </Button>
        {trial.data && trial.variables === question && <Result evaluation={trial.data} />}
      </ChangeForm>
    </Card>
  );
}
