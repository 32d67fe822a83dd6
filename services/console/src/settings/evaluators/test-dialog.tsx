import { useMutation } from '@tanstack/react-query';
import { markFindings } from '../../traces/findings.js';
import { ScoreLine } from '../../traces/scores.js';
import { FormDialog } from '../../ui/dialog.js';
import { TextField } from '../../ui/fields.js';
import { TextBlock } from '../../ui/text-block.js';
import { useDraft } from '../../ui/use-draft.js';
import { testEvaluator } from './use-evaluators.js';

export function TestDialog({ name, onClose }: { name: string; onClose(): void }) {
  const { values, bind } = useDraft({ input: '', output: '', context: '' });
  const test = useMutation({
    mutationFn: ({ input, output, context }: typeof values) =>
      testEvaluator(name, {
        boundary: output ? 'output' : 'input',
        input: input || null,
        output: output || null,
        context: context || null,
      }),
  });
  const { data: score, variables: scored } = test;
  return (
    <FormDialog
      title={`Try ${name}`}
      submitLabel="Score"
      wide
      change={test}
      onSubmit={() => test.mutate(values)}
      onClose={onClose}
    >
      <div className="columns">
        <TextField label="Input" rows={4} autoFocus {...bind('input')} />
        <TextField label="Output" rows={4} hint="Left empty, the input is scored." {...bind('output')} />
      </div>
      <TextField label="Context" rows={2} {...bind('context')} />
      {score && scored && (
        <output className="stack tight">
          <ScoreLine score={score} />
          {score.findings.length > 0 && (
            <TextBlock label="Findings">
              {markFindings(scored.output || scored.input, score.findings)}
            </TextBlock>
          )}
        </output>
      )}
    </FormDialog>
  );
}
