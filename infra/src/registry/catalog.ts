import canonicalize from 'canonicalize';
import { z } from 'zod';
import { type CompatibilityLevel, compatibilityLevels, incompatibilities } from './compatibility.js';

interface CatalogLog {
  entries: { key: string; value: Buffer }[];
  append(key: string, value: Buffer): Promise<void>;
}

const schemaVersion = z.object({ subject: z.string(), version: z.int(), id: z.int(), schema: z.string() });
export type SchemaVersion = z.infer<typeof schemaVersion>;

const entry = z.discriminatedUnion('kind', [
  schemaVersion.extend({ kind: z.literal('schema') }),
  z.object({ kind: z.literal('config'), subject: z.string(), level: z.enum(compatibilityLevels) }),
]);
type Entry = z.infer<typeof entry>;

/** The subject under which the registry-wide compatibility level is kept. */
export const everySubject = '';

// Clients re-serialise schemas, so spacing and key order must not make a new one.
const fingerprint = (schema: string) => canonicalize(JSON.parse(schema));

/** Subjects, versions and ids. Each change is in the log before anyone can see it. */
export class Catalog {
  readonly #log: CatalogLog;
  readonly #subjects = new Map<string, SchemaVersion[]>();
  readonly #schemasById = new Map<number, string>();
  readonly #idsByFingerprint = new Map<string | undefined, number>();
  readonly #levels = new Map<string, CompatibilityLevel>();
  #highestId = 0;
  #lastChange: Promise<unknown> = Promise.resolve();

  constructor(log: CatalogLog) {
    this.#log = log;
    for (const { value } of log.entries) this.#apply(entry.parse(JSON.parse(value.toString())));
  }

  subjects = () => [...this.#subjects.keys()].sort();
  versions = (subject: string) => this.#subjects.get(subject) ?? [];
  schema = (id: number) => this.#schemasById.get(id);
  ownLevel = (subject: string) => this.#levels.get(subject);
  level = (subject: string) => this.ownLevel(subject) ?? this.ownLevel(everySubject) ?? 'BACKWARD';

  find(subject: string, schema: string): SchemaVersion | undefined {
    const id = this.#idsByFingerprint.get(fingerprint(schema));
    return this.versions(subject).find((version) => version.id === id);
  }

  register(subject: string, schema: string): Promise<SchemaVersion | { problems: string[] }> {
    return this.#inTurn(async () => {
      const known = this.find(subject, schema);
      if (known) return known;
      const history = this.versions(subject);
      const problems = incompatibilities(schema, history, this.level(subject));
      if (problems.length > 0) return { problems };
      // The id is spent before the write: a write that seems to fail may still have reached the log.
      const id = this.#idsByFingerprint.get(fingerprint(schema)) ?? ++this.#highestId;
      const added = { subject, version: history.length + 1, id, schema };
      await this.#write(`schema/${subject}/${added.version}`, { kind: 'schema', ...added });
      return added;
    });
  }

  setLevel(subject: string, level: CompatibilityLevel): Promise<void> {
    return this.#inTurn(() => this.#write(`config/${subject}`, { kind: 'config', subject, level }));
  }

  #inTurn<T>(change: () => Promise<T>): Promise<T> {
    const result = this.#lastChange.then(change, change);
    this.#lastChange = result;
    return result;
  }

  async #write(key: string, change: Entry): Promise<void> {
    await this.#log.append(key, Buffer.from(JSON.stringify(change)));
    this.#apply(change);
  }

  #apply(change: Entry): void {
    if (change.kind === 'config') {
      this.#levels.set(change.subject, change.level);
      return;
    }
    const { subject, version, id, schema } = change;
    const earlier = this.versions(subject).filter((known) => known.version < version);
    this.#subjects.set(subject, [...earlier, { subject, version, id, schema }]);
    this.#schemasById.set(id, schema);
    this.#idsByFingerprint.set(fingerprint(schema), id);
    this.#highestId = Math.max(this.#highestId, id);
  }
}
