import { closeSync, fstatSync, mkdirSync, openSync, renameSync, writeSync } from 'node:fs';
import { dirname } from 'node:path';

const maxBytes = 16 * 1024 * 1024;

interface LogFile {
  write(text: string | Buffer): void;
  close(): void;
}

/** Appends to `path`. A full file becomes `path.1`, replacing the one before. */
export function openLogFile(path: string): LogFile {
  mkdirSync(dirname(path), { recursive: true });
  const open = () => openSync(path, 'a', 0o600);
  let descriptor: number | undefined = open();
  return {
    write(text) {
      if (descriptor === undefined) return;
      try {
        if (fstatSync(descriptor).size >= maxBytes) {
          renameSync(path, `${path}.1`);
          const full = descriptor;
          descriptor = open();
          closeSync(full);
        }
        writeSync(descriptor, Buffer.from(text));
      } catch {
        // A full disk or a deleted log folder must not take the stack down with it.
      }
    },
    close() {
      if (descriptor !== undefined) closeSync(descriptor);
      descriptor = undefined;
    },
  };
}
