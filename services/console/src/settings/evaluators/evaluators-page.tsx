import { useSession } from '../../session/use-session.js';
import { Badge } from '../../ui/badges.js';
import { Confirm } from '../../ui/confirm.js';
import { RowMenu } from '../../ui/menu.js';
import { Card } from '../../ui/page.js';
import { Loaded } from '../../ui/states.js';
import { type Column, Table } from '../../ui/table.js';
import { AddButton } from '../add-button.js';
import { useDialog } from '../use-dialog.js';
import { EvaluatorDialog } from './evaluator-dialog.js';
import { evaluatorTypes } from './evaluator-form.js';
import { TestDialog } from './test-dialog.js';
import { type Evaluator, useEvaluators, useRemoveEvaluator } from './use-evaluators.js';

function whenItRuns(evaluator: Evaluator): string {
  if (evaluator.type === 'supplied') return 'At the sender';
  return 'run' in evaluator && evaluator.run === 'always' ? 'On every span' : 'When a policy reads it';
}

export function EvaluatorsPage() {
  const { mayChange } = useSession();
  const { open, show, close } = useDialog<{
    create: true;
    edit: Evaluator;
    test: string;
    remove: Evaluator;
  }>();
  const remove = useRemoveEvaluator();

  const actionsOf = (evaluator: Evaluator) => ({
    ...(evaluator.type !== 'supplied' && { 'Try it…': () => show({ test: evaluator.name }) }),
    'Edit…': () => show({ edit: evaluator }),
    ...(evaluator.type !== 'built_in' && { 'Remove…': () => show({ remove: evaluator }) }),
  });

  const columns: Column<Evaluator>[] = [
    {
      header: 'Evaluator',
      kind: 'main',
      cell: ({ name, description, type }) => (
        <>
          <strong className="truncate">{name}</strong>
          <span className="truncate muted small" title={description}>
            {description ?? evaluatorTypes[type].summary}
          </span>
        </>
      ),
    },
    {
      header: 'Type',
      cell: ({ type }) => (
        <Badge tone={type === 'built_in' ? 'neutral' : 'info'}>{evaluatorTypes[type].label}</Badge>
      ),
    },
    { header: 'Runs', optional: true, cell: whenItRuns },
    {
      header: 'Actions',
      kind: 'controls',
      cell: (evaluator) =>
        mayChange && <RowMenu label={`Actions for ${evaluator.name}`} actions={actionsOf(evaluator)} />,
    },
  ];

  return (
    <Card
      title="Evaluators"
      description="Each gives a score, which a trigger reads as eval_score.NAME."
      actions={<AddButton onPress={() => show({ create: true })}>New evaluator</AddButton>}
      flush
    >
      <Loaded query={useEvaluators()}>
        {(evaluators) => (
          <Table label="Evaluators" columns={columns} rows={evaluators} keyOf={({ name }) => name} />
        )}
      </Loaded>
      {(open.create || open.edit) && <EvaluatorDialog evaluator={open.edit} onClose={close} />}
      {open.test && <TestDialog name={open.test} onClose={close} />}
      {open.remove && (
        <Confirm
          title={`Remove ${open.remove.name}?`}
          submitLabel="Remove"
          done="Evaluator removed."
          change={remove}
          input={open.remove}
          onClose={close}
        >
          <p>New traces will not have this score. Stored scores stay.</p>
        </Confirm>
      )}
    </Card>
  );
}
