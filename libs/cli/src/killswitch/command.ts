import type { Actor } from '@andon/schemas/audit';
import { describeScope, type KillSwitchScope } from '@andon/schemas/killswitch';
import type { Command } from 'commander';
import { apiOf } from '../api.js';
import { printable, printJson } from '../terminal.js';

interface Status {
  active: boolean;
  switches: { scope: KillSwitchScope; reason: string | null; engaged_by: Actor; engaged_at: string }[];
}

interface Options extends KillSwitchScope {
  reason?: string;
  json?: boolean;
}

const path = '/v1/control/killswitch';

function print(status: Status, { json }: Options): void {
  if (json) printJson(status);
  else if (!status.active) console.log('The kill-switch is released. Policies enforce as configured.');
  for (const { scope, reason, engaged_by, engaged_at } of json ? [] : status.switches) {
    console.log(
      printable(`Engaged for ${describeScope(scope)} since ${engaged_at} by ${engaged_by.name}: ${reason}`),
    );
  }
}

const flip = (route: 'enable' | 'disable') => async (options: Options, command: Command) => {
  const { reason, project, environment } = options;
  const scope = project === undefined && environment === undefined ? undefined : { project, environment };
  print(await apiOf(command).json('POST', `${path}/${route}`, { reason, scope }), options);
};

const scoped = (command: Command) =>
  command
    .option('--project <name>', 'only this project')
    .option('--environment <name>', 'only this environment')
    .option('--json', 'print JSON');

export function addKillSwitchCommand(program: Command): void {
  const killswitch = program.command('killswitch').description('turn enforcement into dry-run, and back');
  scoped(killswitch.command('engage'))
    .description('engage the switch, for the whole workspace unless a scope is given')
    .requiredOption('--reason <text>', 'why, for the audit log')
    .action(flip('enable'));
  scoped(killswitch.command('release'))
    .description('release one scope’s switch, or with no scope every switch')
    .option('--reason <text>', 'why, for the audit log')
    .action(flip('disable'));
  killswitch
    .command('status')
    .description('show the engaged switches')
    .option('--json', 'print JSON')
    .action(async (options: Options, command: Command) =>
      print(await apiOf(command).json('GET', path), options),
    );
}
