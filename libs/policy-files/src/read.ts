import { readdir, readFile, stat } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { checkTrigger } from '@andon/engine';
import { readText } from '@andon/text-files';
import { type Contents, contentsOf, noContents } from './contents.js';
import { type Problem, parseLocated } from './located.js';

const isPolicyFile = (name: string) => /\.(ya?ml|json)$/i.test(name) && !/\.schema\.json$/i.test(name);

async function filesUnder(folder: string): Promise<string[]> {
  const files: string[] = [];
  const entries = await readdir(folder, { withFileTypes: true });
  for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    // Editors and archivers leave hidden copies, such as `._policies.yaml`.
    if (entry.name.startsWith('.') || entry.name === 'node_modules') continue;
    const path = join(folder, entry.name);
    // A linked folder that was passed over would have its policies pruned.
    const target = entry.isSymbolicLink() ? await stat(path) : entry;
    if (target.isDirectory()) files.push(...(await filesUnder(path)));
    else if (isPolicyFile(entry.name)) files.push(path);
  }
  return files;
}

async function filesAt(path: string): Promise<string[]> {
  const found = await stat(path).catch((error: NodeJS.ErrnoException) => {
    throw error.code === 'ENOENT' ? new Error(`${path}: There is no such file or folder.`) : error;
  });
  if (!found.isDirectory()) return [path];
  const files = await filesUnder(path);
  if (files.length === 0) throw new Error(`${path}: The folder has no .yaml, .yml or .json file.`);
  return files;
}

async function readOne(file: string): Promise<Contents[]> {
  const failed = (problem: Problem) => [{ ...noContents, problems: [problem] }];
  const text = await readText([await readFile(file)]).catch((error: Error) => error);
  if (text instanceof Error) {
    const [, line = 1, cause] = /^line (\d+) (.*)/.exec(text.message) ?? [];
    return failed({ file, line: Number(line), message: cause ? `The line ${cause}.` : text.message });
  }
  const documents = parseLocated(file, text);
  if (!Array.isArray(documents)) return failed(documents);
  // A file that was emptied by accident must not prune its policies.
  if (documents.length === 0)
    return failed({ file, line: 1, message: 'The file is empty. For no policies, write `policies: []`.' });
  return documents.map(contentsOf);
}

/** Files, and folders with all the YAML and JSON files beneath them. Pass the result to `assertValid`. */
export async function readPolicyFiles(paths: readonly string[]): Promise<Contents> {
  const files = (await Promise.all(paths.map(filesAt))).flat();
  const all: Contents[] = [];
  for (const file of new Map(files.map((name) => [resolve(name), name])).values())
    all.push(...(await readOne(file)));
  return {
    policies: all.flatMap(({ policies }) => policies),
    tests: all.flatMap(({ tests }) => tests),
    evaluators: all.flatMap(({ evaluators }) => evaluators),
    listsPolicies: all.some(({ listsPolicies }) => listsPolicies),
    problems: all.flatMap(({ problems }) => problems),
  };
}

export class PolicyFileError extends Error {
  override readonly name = 'PolicyFileError';

  constructor(readonly problems: Problem[]) {
    super(problems.map(({ file, line, message }) => `${file}:${line}: ${message}`).join('\n'));
  }
}

/** Throws with every problem of the files, among them the triggers and names that a server would refuse. */
export function assertValid(
  { policies, problems: unread }: Contents,
  evaluatorNames: readonly string[],
): void {
  const problems = [...unread];
  for (const entry of policies) {
    const { name, trigger } = entry.value;
    const fault = checkTrigger(trigger, evaluatorNames);
    if (fault) {
      const message = `trigger, at character ${fault.position + 1}: ${fault.message}`;
      problems.push({ ...entry.placeOf('trigger'), message });
    }
    const first = policies.find(({ value }) => value.name === name) ?? entry;
    if (first === entry) continue;
    const { file, line } = first.placeOf('name');
    problems.push({ ...entry.placeOf('name'), message: `name: "${name}" is taken, at ${file}:${line}.` });
  }
  if (problems.length > 0) throw new PolicyFileError(problems);
}
