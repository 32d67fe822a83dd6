import { deadLetterStatuses } from '@andon/schemas/dead-letters';
import { topics } from '@andon/schemas/topics';
import { outgoing } from '@andon/stream';
import { z } from 'zod';
import type { Routes } from '../gateway.js';
import { access, type Caller } from '../http/access.js';
import { change } from '../http/control.js';
import { HttpError } from '../http/errors.js';
import { briefly } from '../http/freshness.js';
import { decodeCursor, listOf, listQuery } from '../http/lists.js';
import { keySchema, pageOfRows } from '../read-models/pages.js';
import { missing, stillCatchingUp } from '../read-models/refusals.js';
import { type Letter, selectLetters } from './letters.js';
import { destinationOf, present, presentInDetail, shownValueBytes } from './present.js';
import { deadLetterBody, deadLetterDetailBody } from './shapes.js';

const tags = ['Dead letters'];
const params = z.object({ id: keySchema });

export const deadLetterRoutes: Routes = (app, gateway) => {
  const publisher = gateway.stream.publisher('dead-letters');
  /** So that a double click acts once. */
  const closing = new Set<string>();

  async function caughtUp() {
    const freshness = await gateway.readModels.caughtUp([topics.deadLetters]);
    // Who owns a letter depends on which workspaces exist.
    await briefly(gateway.directory.catchUp());
    return freshness;
  }

  async function find({ workspaceId }: Caller, id: string, valueBytes?: number) {
    const freshness = await caughtUp();
    const [letter] = await selectLetters(gateway, workspaceId, { id, limit: 1, valueBytes });
    if (!letter) throw missing('dead letter', freshness);
    return { letter, freshness };
  }

  async function findOpen(caller: Caller, id: string, valueBytes?: number): Promise<Letter> {
    const { letter, freshness } = await find(caller, id, valueBytes);
    if (letter.status !== 'open')
      throw new HttpError(409, 'already_closed', `This dead letter was already ${letter.status}.`);
    if (freshness !== 'current') throw stillCatchingUp('the dead letters');
    return letter;
  }

  /** The audit entry comes first and the mark last, so a failure in between leaves the letter open, not lost. */
  async function close(caller: Caller, letter: Letter, status: 'resent' | 'discarded') {
    const { id, topic, partition, offset, key, value } = letter;
    const destination = status === 'resent' ? destinationOf(letter) : null;
    if (destination === undefined) {
      const cause = value ? `records of ${topic} are history, not work to do` : 'it holds no value';
      throw new HttpError(409, 'not_resendable', `This dead letter cannot be sent again: ${cause}.`);
    }
    await change(gateway, caller, {
      type: 'RecordAudit',
      event: `dead_letter.${status}`,
      resource: { type: 'dead_letter', id, name: id },
      data: { topic, partition, offset, before: { status: 'open' }, after: { status } },
    });
    if (destination) await publisher.publishRaw(destination, key, value);
    const closed = { ...letter, status, value: null, size_bytes: null };
    await publisher.publish([outgoing(topics.deadLetters, id, closed)]);
    return present(closed);
  }

  async function closeOnce(caller: Caller, id: string, status: 'resent' | 'discarded') {
    const key = `${caller.workspaceId}:${id}`;
    if (closing.has(key))
      throw new HttpError(409, 'already_closed', 'This dead letter is being resent or discarded.');
    closing.add(key);
    try {
      return await close(caller, await findOpen(caller, id, status === 'resent' ? undefined : 0), status);
    } finally {
      closing.delete(key);
    }
  }

  app.get(
    '/v1/dead-letters',
    {
      config: { access: access.auditors },
      schema: {
        summary: 'List records that could not be processed, newest first',
        tags,
        querystring: listQuery.extend({
          status: z.enum(deadLetterStatuses).default('open'),
          topic: keySchema.optional().describe('Without the prefix.'),
        }),
        response: { 200: listOf(deadLetterBody) },
      },
    },
    async ({ caller, query: { cursor, limit, ...filters } }) => {
      const before = cursor ? decodeCursor(cursor, z.tuple([z.int(), keySchema])) : undefined;
      await caughtUp();
      const selection = { ...filters, before, limit: limit + 1, valueBytes: 0 };
      const letters = await selectLetters(gateway, caller.workspaceId, selection);
      return pageOfRows(letters, limit, ({ time_ms, id }) => [time_ms, id], present);
    },
  );

  app.get(
    '/v1/dead-letters/:id',
    {
      config: { access: access.auditors },
      schema: { summary: 'Get a dead letter', tags, params, response: { 200: deadLetterDetailBody } },
    },
    async ({ caller, params }) => presentInDetail((await find(caller, params.id, shownValueBytes)).letter),
  );

  app.post(
    '/v1/dead-letters/:id/resend',
    {
      config: { access: access.owners },
      schema: {
        summary: 'Write a dead letter to its topic again',
        tags,
        params,
        response: { 200: deadLetterBody },
      },
    },
    ({ caller, params }) => closeOnce(caller, params.id, 'resent'),
  );

  app.delete(
    '/v1/dead-letters/:id',
    {
      config: { access: access.owners },
      schema: { summary: 'Discard a dead letter', tags, params, response: { 200: deadLetterBody } },
    },
    ({ caller, params }) => closeOnce(caller, params.id, 'discarded'),
  );
};
