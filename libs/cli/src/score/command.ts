import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import type { EvaluatorInput } from '@andon/evaluators';
import { type Command, Option } from 'commander';

interface Options {
  evaluator: string;
  boundary?: EvaluatorInput['boundary'];
}

async function score(file: string, { evaluator: name, boundary }: Options): Promise<void> {
  const [{ builtInEvaluators }, { readLines }, { readCase }] = await Promise.all([
    import('@andon/evaluators'),
    import('@andon/text-files'),
    import('./case.js'),
  ]);
  const evaluator = builtInEvaluators.get(name);
  if (!evaluator) {
    const names = [...builtInEvaluators.keys()].join(', ');
    throw new Error(`There is no built-in evaluator called ${name}. Choose from: ${names}.`);
  }
  for await (const line of readLines(file === '-' ? process.stdin : createReadStream(file))) {
    const read = readCase(line, boundary);
    if ('error' in read) {
      console.error('andon:', read.error);
      process.exitCode = 1;
    }
    // A bad line still gets a line, so that the results stay aligned with the cases.
    const result = 'error' in read ? { score: null, findings: [], ...read } : evaluator.evaluate(read);
    if (!process.stdout.write(`${JSON.stringify(result)}\n`)) await once(process.stdout, 'drain');
  }
}

export function addScoreCommand(program: Command): void {
  program
    .command('score')
    .description('score JSON Lines of {input, output, context} with a built-in evaluator; needs no server')
    .argument('[file]', 'the cases, or - for standard input', '-')
    .requiredOption('--evaluator <name>', 'toxicity, pii_leakage, hallucination, secrets or prompt_injection')
    .addOption(
      new Option('--boundary <boundary>', 'what to judge (default: the output, else the input)').choices([
        'input',
        'operation',
        'output',
      ]),
    )
    .action(score);
}
