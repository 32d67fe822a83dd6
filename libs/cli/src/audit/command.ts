import { type Command, Option } from 'commander';
import { exportAudit } from './export.js';

export function addAuditCommand(program: Command): void {
  const audit = program.command('audit').description('export and verify the audit log');
  audit
    .command('export')
    .description('write the audit log as CSV, or as a signed evidence bundle')
    .addOption(
      new Option('--format <format>', 'default: bundle for a .zip file, else csv').choices(['csv', 'bundle']),
    )
    .option('--out <file>', 'where to write (default: standard output)')
    .option('--from <time>', 'entries from this date or time on')
    .option('--to <time>', 'entries up to and including this date or time')
    .action(exportAudit);
  audit
    .command('verify')
    .description('check an evidence bundle, with no server')
    .argument('<file>')
    .option(
      '--public-key <pem>',
      'a file of the keys to trust, or their text; may be repeated',
      (key, earlier: string[] = []) => [...earlier, key],
    )
    .option('--json', 'print the result as JSON')
    .action(async (file, options) => (await import('./verify.js')).verifyFile(file, options));
  audit
    .command('public-key')
    .description('print the key that signs evidence, for auditors to pin')
    .option('--all', 'with the keys used before it')
    .action(async (options, command) => (await import('./keys.js')).printPublicKey(options, command));
  audit
    .command('rotate-key')
    .description('replace the signing key; what the old one signed still verifies')
    .option('--file <file>', 'the key file (default: ANDON_AUDIT_KEY_FILE, else that of `andon dev`)')
    .action(async (options, command) => (await import('./keys.js')).rotateKey(options, command));
}
