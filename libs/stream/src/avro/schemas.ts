import { toAvroJson } from '@andon/schemas/avro';
import type { Topic } from '@andon/schemas/topics';
import { COMPATIBILITY, SchemaRegistry, SchemaType } from '@kafkajs/confluent-schema-registry';
import type avsc from 'avsc';
import type { Incoming } from '../contract.js';
import type { RawRecord } from '../kafka/record-batch.js';
import type { RegistryAccess } from '../settings.js';
import { messageOf } from '../waiting.js';
import { codecOf, type Decode, schemaIdOf } from './codec.js';

type Middleware = NonNullable<ConstructorParameters<typeof SchemaRegistry>[0]['middlewares']>[number];

export interface Decoded<Value> {
  records: Incoming<Value | null>[];
  unreadable: { record: RawRecord; reason: string }[];
}

const timeoutMs = 5000;
const withTimeout: Middleware = () => ({
  prepareRequest: async (next) => (await next()).enhance({ timeout: timeoutMs }),
});

const statusOf = (error: unknown): unknown =>
  error instanceof Error && 'status' in error ? error.status : undefined;

const refuse =
  (reason: string): Decode =>
  () => {
    throw new Error(reason);
  };

/** Schema ids and decoders, cached. A rejection always means that the registry should be asked again later. */
export class Schemas {
  readonly #ids = new Map<string, Promise<number>>();
  readonly #decoders = new Map<string, Decode>();
  readonly #registry: SchemaRegistry;

  constructor(
    private readonly access: RegistryAccess,
    private readonly nameOf: (topic: Topic) => string,
  ) {
    const { url: host, auth } = access;
    this.#registry = new SchemaRegistry({ host, auth, retry: { retries: 0 }, middlewares: [withTimeout] });
  }

  /** Registers the topic's schema if the registry does not have it yet. */
  idOf(topic: Topic): Promise<number> {
    let id = this.#ids.get(topic.name);
    if (!id) {
      id = this.#lookUp(topic).then((found) => {
        this.#decoders.set(`${topic.name} ${found}`, codecOf(topic.type).decode);
        return found;
      });
      this.#ids.set(topic.name, id);
      id.catch(() => this.#ids.delete(topic.name));
    }
    return id;
  }

  async decode<Value>(topic: Topic<Value>, partition: number, raw: RawRecord[]): Promise<Decoded<Value>> {
    const decoded: Decoded<Value> = { records: [], unreadable: [] };
    const decoders = new Map<number | undefined, Decode>([
      [undefined, refuse("it is not Avro in Confluent's wire format")],
    ]);
    for (const record of raw) {
      const id = record.value ? schemaIdOf(record.value) : undefined;
      if (id !== undefined && !decoders.has(id)) decoders.set(id, await this.#decoder(topic, id));
      try {
        const value = record.value && (decoders.get(id)?.(record.value) as Value);
        const { offset, timestampMs } = record;
        decoded.records.push({ key: record.key?.toString() ?? '', value, partition, offset, timestampMs });
      } catch (error) {
        decoded.unreadable.push({ record, reason: `The value cannot be decoded: ${messageOf(error)}` });
      }
    }
    return decoded;
  }

  async #decoder(topic: Topic, id: number): Promise<Decode> {
    await this.idOf(topic);
    const cached = this.#decoders.get(`${topic.name} ${id}`);
    if (cached) return cached;
    if (id >= 2 ** 31) return refuse(`the registry has no schema with id ${id}`);
    try {
      const writer = (await this.#registry.getSchema(id)) as avsc.Type;
      const decode = codecOf(topic.type).decoderFor(writer.schema());
      this.#decoders.set(`${topic.name} ${id}`, decode);
      return decode;
    } catch (error) {
      const status = statusOf(error);
      if (status !== undefined && status !== 404) throw this.#explain(error);
      // A proxy can answer in the registry's place. Only a registry that knows our own schema is believed.
      await this.#lookUp(topic);
      return refuse(
        status === 404
          ? `the registry has no schema with id ${id}`
          : `schema ${id} does not fit ${this.nameOf(topic)} (${messageOf(error)})`,
      );
    }
  }

  async #lookUp(topic: Topic): Promise<number> {
    const subject = `${this.nameOf(topic)}-value`;
    const schema = { type: SchemaType.AVRO, schema: toAvroJson(topic.type) } as const;
    const options = { subject, compatibility: COMPATIBILITY.FULL_TRANSITIVE };
    try {
      // Looking first lets a service run with credentials that may only read.
      const id = await this.#registry.getRegistryIdBySchema(subject, schema).catch(async (error) => {
        if (statusOf(error) !== undefined) throw error;
        return (await this.#registry.register(schema, options)).id;
      });
      if (!Number.isInteger(id)) throw new Error('its answer holds no schema id');
      return id;
    } catch (error) {
      throw this.#explain(error, subject);
    }
  }

  #explain(error: unknown, subject?: string): Error {
    const cause = messageOf(error).replace(/^Confluent_Schema_Registry - /, '');
    const about = subject && statusOf(error) === 409 ? ` refuses ${subject}` : '';
    return new Error(`Schema registry at ${new URL(this.access.url).host}${about}: ${cause}`);
  }
}
