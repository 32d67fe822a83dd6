import { readPolicyFiles, runTests, type TestResult } from '@andon/policy-files';
import { printable } from '../terminal.js';

function linesOf({ name, file, line, failures, evaluations }: TestResult): string[] {
  if (failures.length === 0) return [`pass  ${name}`];
  const seen = evaluations.map(
    ({ policy_name, outcome, values }) => `"${policy_name}": ${outcome}, with ${JSON.stringify(values)}`,
  );
  const details = [...failures, ...(seen.length > 0 ? seen : ['No policy has this span in scope.'])];
  return [`FAIL  ${name} (${file}:${line})`, ...details.map((detail) => `      ${detail}`)];
}

export async function testPolicies(paths: string[]): Promise<void> {
  const results = runTests(await readPolicyFiles(paths));
  for (const line of results.flatMap(linesOf)) console.log(printable(line));
  const failed = results.filter(({ failures }) => failures.length > 0).length;
  console.log(`${results.length - failed} passed, ${failed} failed.`);
  if (failed > 0) process.exitCode = 1;
}
