import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { allOf, Parameters } from '@andon/database';
import {
  type Delivery,
  deliveryKey,
  deliveryStatuses,
  type Message,
  notificationKey,
} from '@andon/schemas/notifications';
import { topics } from '@andon/schemas/topics';
import { testEvent, webhookPayload } from '@andon/schemas/webhooks';
import { outgoing } from '@andon/stream';
import { z } from 'zod';
import type { Routes } from '../gateway.js';
import { access } from '../http/access.js';
import { HttpError } from '../http/errors.js';
import { decodeCursor, idParams, listOf, listQuery } from '../http/lists.js';
import { keySchema, pageOfRows } from '../read-models/pages.js';
import { timeOf } from '../read-models/time.js';
import { findWebhook } from './find.js';
import { type DeliveryBody, deliveryBody } from './shapes.js';

type Row = { key: string; time_ms: number; delivery: Delivery };

const tags = ['Webhooks'];
/** The notifier's timeout for a request, and time for the result to arrive. */
const testWaitMs = 20_000;
const testPollMs = 100;

function present({ delivery }: Row): DeliveryBody {
  const { message, status, attempt_count, attempts, next_attempt_ms } = delivery;
  return {
    id: message.id,
    webhook_id: message.recipient,
    event: message.event,
    status,
    created_at: new Date(message.created_ms).toISOString(),
    next_attempt_at: timeOf(next_attempt_ms),
    payload: JSON.parse(message.body),
    attempt_count,
    attempts: attempts.map(({ started_ms, duration_ms, status_code, error }) => ({
      time: new Date(started_ms).toISOString(),
      duration_ms,
      status_code,
      error,
    })),
  };
}

function testMessage(workspace_id: string, webhook_id: string, nowMs: number): Message {
  return {
    id: `msg_${randomBytes(16).toString('hex')}`,
    workspace_id,
    channel: 'webhook',
    recipient: webhook_id,
    event: testEvent,
    created_ms: nowMs,
    subject: null,
    body: webhookPayload(testEvent, nowMs, { workspace_id, webhook_id }),
  };
}

export const deliveryRoutes: Routes = (app, gateway) => {
  const { database, readModels, stream, stopping } = gateway;

  async function outcomeOf(message: Message): Promise<Row> {
    const deadline = performance.now() + testWaitMs;
    while (performance.now() < deadline && !stopping.aborted) {
      const [row] = await database.query<Row>(
        `select key, time_ms, delivery from webhook_deliveries where key = $1 and status <> 'pending'`,
        [deliveryKey(message)],
      );
      if (row) return row;
      await sleep(testPollMs);
    }
    const advice = 'The test is queued, but has no result yet. Check that the notifier service is running.';
    throw new HttpError(503, 'no_reply', advice);
  }

  app.post(
    '/v1/webhooks/:id/test',
    {
      config: { access: access.owners },
      schema: {
        summary: 'Send a test event, once, and wait for the result',
        tags,
        params: idParams,
        response: { 200: deliveryBody },
      },
    },
    async ({ caller, params }) => {
      const { id } = await findWebhook(gateway, caller, params.id);
      const message = testMessage(caller.workspaceId, id, Date.now());
      const notification = { message_id: message.id, message, attempt: null };
      await stream
        .publisher('webhook-tests')
        .publish([outgoing(topics.notifications, notificationKey(message), notification)]);
      return present(await outcomeOf(message));
    },
  );

  app.get(
    '/v1/webhooks/:id/deliveries',
    {
      config: { access: access.auditors },
      schema: {
        summary: 'List a webhook’s deliveries, newest first',
        tags,
        params: idParams,
        querystring: listQuery.extend({ status: z.enum(deliveryStatuses).optional() }),
        response: { 200: listOf(deliveryBody) },
      },
    },
    async ({ caller, params, query: { status, cursor, limit } }) => {
      const { id } = await findWebhook(gateway, caller, params.id);
      const before = cursor && decodeCursor(cursor, z.tuple([z.int(), keySchema]));
      await readModels.caughtUp([topics.deliveries]);
      const parameters = new Parameters();
      const wanted = allOf(
        `workspace_id = ${parameters.add(caller.workspaceId)} and webhook_id = ${parameters.add(id)}`,
        status && `status = ${parameters.add(status)}`,
        before && `(time_ms, key) < (${before.map((part) => parameters.add(part))})`,
      );
      const rows = await database.query<Row>(
        `select key, time_ms, delivery from webhook_deliveries where ${wanted}
         order by time_ms desc, key desc limit ${parameters.add(limit + 1)}`,
        parameters.values,
      );
      return pageOfRows(rows, limit, ({ time_ms, key }) => [time_ms, key], present);
    },
  );
};
