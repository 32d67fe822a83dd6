import { relative } from 'node:path';

/** A checkout has no `andon` on its path, so a hint repeats the way that this process was run. */
function andonCommand(): string {
  const script = process.env.npm_lifecycle_event;
  if (script === 'start' || script === 'andon') return 'npm run -s andon --';
  return script === 'npx' ? 'npx andon' : 'andon';
}

export function shownFolder(folder: string): string {
  const nearby = relative('.', folder);
  return nearby.startsWith('..') ? folder : nearby || '.';
}

const shellWord = (text: string) => (/^[\w./-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`);

/** A command that the user can paste, aimed at the stack in `dataDir`. */
export function commandLine(words: string, dataDir = '.andon'): string {
  const folder = shownFolder(dataDir);
  return `${andonCommand()} ${words}${folder === '.andon' ? '' : ` --data-dir ${shellWord(folder)}`}`;
}
