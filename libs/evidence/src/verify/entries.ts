import { hashOf } from '@andon/audit-chain';
import type { AuditEntry } from '@andon/schemas/audit';
import type { Checkpoint } from '@andon/schemas/evidence';
import { checkpointChecker } from '../checkpoints.js';
import type { Manifest } from '../manifest.js';
import { parsed } from './lines.js';

export interface EntryFault {
  seq: number;
  problem: 'changed' | 'removed' | 'reordered' | 'added' | 'rewritten' | 'cut_off';
  message: string;
}

const fieldsOfAnEntry = 8;

/** The entry on a line, if it is one and matches its own hash. */
function soundEntry(line: string): AuditEntry | undefined {
  const entry = parsed(line) as AuditEntry | null | undefined;
  if (!entry || !Number.isInteger(entry.seq) || Object.keys(entry).length !== fieldsOfAnEntry)
    return undefined;
  return hashOf(entry) === entry.hash ? entry : undefined;
}

/** Takes the lines of audit.jsonl, and names the first entry that is not as it was signed. */
export function entryChecker({ entries: { after, last }, period }: Manifest, checkpoints: Checkpoint[]) {
  // What was signed within the period belongs in the bundle, whatever a rewritten manifest says.
  const binding = checkpoints.filter(({ seq, time }) => seq <= last.seq || time <= period.to);
  const signed = checkpointChecker([last, ...binding], after.seq);
  let previous = after;
  let fault: EntryFault | undefined;

  function check(entry: AuditEntry | undefined): EntryFault | undefined {
    const seq = previous.seq + 1;
    if (seq > last.seq)
      return { seq, problem: 'added', message: `An entry was added after the last one signed, ${last.seq}.` };
    if (!entry)
      return { seq, problem: 'changed', message: `Entry ${seq} was changed: it does not match its hash.` };
    if (entry.seq > seq) return { seq, problem: 'removed', message: `Entry ${seq} was removed.` };
    if (entry.seq < seq)
      return { seq, problem: 'added', message: `Entry ${entry.seq} was added where entry ${seq} belongs.` };
    if (entry.prev_hash !== previous.hash) {
      const suspect = previous === after ? seq : previous.seq;
      const which = suspect === seq ? `Entry ${seq}` : `Entry ${suspect} or ${seq}`;
      const message = `${which} was changed and hashed again: entry ${seq} does not follow from the one before it.`;
      return { seq: suspect, problem: 'rewritten', message };
    }
    previous = entry;
    return signed.add(entry);
  }

  return {
    add(line: string): void {
      if (!fault) {
        fault = check(soundEntry(line));
      } else if (fault.problem === 'removed' && (parsed(line) as AuditEntry | undefined)?.seq === fault.seq) {
        const { seq } = fault;
        fault = {
          seq,
          problem: 'reordered',
          message: `Entry ${seq} was reordered: it comes after later ones.`,
        };
      }
    },
    end: (): EntryFault | undefined => fault ?? signed.end(),
  };
}
