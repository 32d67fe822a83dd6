import type { DocumentKind, DocumentRecord, Documents } from '@andon/schemas/documents';

const none: ReadonlyMap<string, never> = new Map<string, never>();

/** One workspace's documents from one topic. */
export class DocumentView {
  /** Everything up to this write is shown. */
  seq = 0;
  private readonly kinds = new Map<string, Map<string, unknown>>();
  private held: DocumentRecord[] = [];

  all<Kind extends DocumentKind>(kind: Kind): ReadonlyMap<string, Documents[Kind]> {
    return (this.kinds.get(kind) ?? none) as ReadonlyMap<string, Documents[Kind]>;
  }

  /** Holds the writes of a change until its last one, so that no reader sees half of it. */
  apply(record: DocumentRecord): void {
    this.held.push(record);
    if (record.seq < record.change_end_seq) return;
    for (const { kind, id, body } of this.held) {
      const documents = this.kinds.get(kind) ?? new Map<string, unknown>();
      this.kinds.set(kind, documents);
      if (body === null) documents.delete(id);
      else documents.set(id, body);
    }
    this.held = [];
    this.seq = record.seq;
  }
}
