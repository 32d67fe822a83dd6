import { type Command, InvalidArgumentError, Option } from 'commander';
import { printable } from '../terminal.js';

const unitsMs: Record<string, number> = { m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 };

function durationMs(text: string): number {
  const [, count, unit = ''] = /^(\d{1,5}) ?([mhdw])$/.exec(text) ?? [];
  const unitMs = unitsMs[unit];
  if (!unitMs)
    throw new InvalidArgumentError('It must be minutes, hours, days or weeks: 30m, 12h, 7d or 2w.');
  return Number(count) * unitMs;
}

type Action<Options> = (paths: string[], options: Options, command: Command) => Promise<void>;

/** Prints each problem of the files as `file:line: cause`, which editors and CI logs turn into links. */
const onFiles =
  <Options>(load: () => Promise<Action<Options>>): Action<Options> =>
  async (...given) => {
    const [action, { PolicyFileError }] = await Promise.all([load(), import('@andon/policy-files')]);
    await action(...given).catch((error) => {
      if (!(error instanceof PolicyFileError)) throw error;
      for (const line of error.message.split('\n')) console.error(printable(line));
      process.exitCode = 1;
    });
  };

export function addPolicyCommand(program: Command): void {
  const policy = program.command('policy').description('keep policies in YAML or JSON files');
  const withFiles = (name: string, description: string) =>
    policy.command(name).description(description).argument('<paths...>', 'files, or folders of them');

  policy
    .command('export')
    .description('write the live policies as one file')
    .option('--out <file>', 'where to write (default: standard output)')
    .addOption(new Option('--format <format>', 'default: by --out, else yaml').choices(['yaml', 'json']))
    .action(async (options, command) => (await import('./export.js')).exportPolicies(options, command));
  withFiles('diff', 'show what apply would change')
    .option('--prune', 'as apply --prune')
    .option('--exit-code', 'exit with 2 if anything would change')
    .action(onFiles(async () => (await import('./apply.js')).diff));
  withFiles('apply', 'make the live policies match the files, all or none')
    .option('--prune', 'also archive live policies that the files do not have')
    .option('--json', 'print JSON')
    .action(onFiles(async () => (await import('./apply.js')).apply));
  withFiles('test', 'run the files’ tests; needs no server').action(
    onFiles(async () => (await import('./run-tests.js')).testPolicies),
  );
  withFiles('backtest', 'run each policy over stored traffic, changing nothing')
    .addOption(new Option('--since <duration>', 'such as 12h or 7d').argParser(durationMs).conflicts('from'))
    .option('--from <time>', 'a date or an RFC 3339 time (default: all that is stored)')
    .option('--to <time>', 'inclusive (default: now)')
    .option('--name <name>', 'only the policy of this name')
    .option('--enforce', 'as if the mode were enforce')
    .option('--json', 'print a line of JSON for each policy')
    .action(onFiles(async () => (await import('./backtest.js')).backtest));
}
