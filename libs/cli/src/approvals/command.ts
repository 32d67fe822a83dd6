import type { Command } from 'commander';
import { apiOf } from '../api.js';
import { printJson, printTable } from '../terminal.js';

interface Row {
  id: string;
  trace_id: string;
  status: string;
  policy_name: string;
  escalation_reason: string;
  time_in_queue_ms: number;
  input: string | null;
  output: string | null;
  operation: unknown;
}

const previewLength = 60;

function preview({ operation, output, input }: Row): string {
  const text = operation ? JSON.stringify(operation) : (output ?? input ?? '');
  return text.length > previewLength ? `${text.slice(0, previewLength - 1).toWellFormed()}…` : text;
}

async function list({ queue, json }: { queue?: string; json?: boolean }, command: Command): Promise<void> {
  const rows = await apiOf(command).list<Row>('/v1/control/actions/pending', { queue });
  if (json) return printJson(rows);
  if (rows.length === 0) return console.log('No review is pending.');
  printTable([
    ['ID', 'TRACE', 'WAITING', 'POLICY', 'REASON', 'PROPOSED'],
    ...rows.map((row) => [
      row.id,
      row.trace_id,
      `${Math.round(row.time_in_queue_ms / 1000)} s`,
      row.policy_name,
      row.escalation_reason,
      preview(row),
    ]),
  ]);
}

export function addApprovalsCommand(program: Command): void {
  const approvals = program.command('approvals').description('work the review queue');
  approvals
    .command('list')
    .description('pending reviews, oldest first')
    .option('--queue <name>', 'only this queue')
    .option('--json', 'print JSON')
    .action(list);

  const verdicts = {
    approve: 'release what the review holds',
    reject: 'return the policy’s text in its place',
  };
  for (const [verdict, description] of Object.entries(verdicts)) {
    approvals
      .command(`${verdict} <id>`)
      .description(description)
      .option('--reason <text>', 'why, for the audit log')
      .option('--note <text>', 'a note on the trace')
      .option('--json', 'print JSON')
      .action(async (id: string, { json, ...body }: { json?: boolean }, command: Command) => {
        const review = await apiOf(command).json<Row>(
          'POST',
          `/v1/control/actions/${encodeURIComponent(id)}/${verdict}`,
          body,
        );
        if (json) printJson(review);
        else console.log(`${review.id} is ${review.status}.`);
      });
  }
}
