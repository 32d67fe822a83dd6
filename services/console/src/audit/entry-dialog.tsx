import type { AuditEntry } from '@andon/schemas/audit';
import { prettyJson } from '../format/json.js';
import { Dialog } from '../ui/dialog.js';
import { FieldDiff } from '../ui/diff.js';
import { Facts } from '../ui/page.js';
import { TextBlock } from '../ui/text-block.js';
import { Moment } from '../ui/time.js';
import { describeEvent } from './describe.js';

export function EntryDialog({ entry, onClose }: { entry: AuditEntry; onClose(): void }) {
  const { before, after, ...details } = entry.data;
  return (
    <Dialog title={describeEvent(entry.event)} wide onClose={onClose}>
      <Facts
        facts={{
          Entry: entry.seq,
          Subject: entry.resource.name,
          Actor: entry.actor.name,
          Time: <Moment time={entry.time} />,
        }}
      />
      {Boolean(before || after) && <FieldDiff before={before} after={after} />}
      {Object.keys(details).length > 0 && (
        <TextBlock label="Details" mono>
          {prettyJson(details)}
        </TextBlock>
      )}
      <Facts facts={{ Hash: <code>{entry.hash}</code>, 'Previous hash': <code>{entry.prev_hash}</code> }} />
    </Dialog>
  );
}
