import * as avro from './avro.js';

const { array, int, long, nullable, oneOf, record, string } = avro;

/** One message for one recipient. */
const messageRecord = record('Message', {
  /** The same whenever the event is sent to this recipient: the `webhook-id` header, or part of a Message-ID. */
  id: string,
  workspace_id: string,
  channel: oneOf(['webhook', 'email']),
  /** A webhook's id or an email address. */
  recipient: string,
  event: string,
  created_ms: long,
  subject: nullable(string),
  body: string,
});
export type Message = avro.Infer<typeof messageRecord>;

const attemptRecord = record('Attempt', {
  started_ms: long,
  duration_ms: long,
  /** `refused` is a failure that no retry would mend. `cancelled`: the webhook was removed or disabled. */
  outcome: oneOf(['delivered', 'failed', 'refused', 'cancelled']),
  /** The HTTP or SMTP status, where an answer came. */
  status_code: nullable(int),
  error: nullable(string),
  retry_after_ms: nullable(long),
});
export type Attempt = avro.Infer<typeof attemptRecord>;

/** Either a new `message`, or an `attempt` that was made to send one. */
export const notificationRecord = record('Notification', {
  message_id: string,
  message: nullable(messageRecord),
  attempt: nullable(attemptRecord),
});
export type Notification = avro.Infer<typeof notificationRecord>;

/** `dropped`: too many others were waiting for the same endpoint. */
export const deliveryStatuses = ['pending', 'delivered', 'failed', 'cancelled', 'dropped'] as const;

export const deliveryRecord = record('Delivery', {
  message: messageRecord,
  status: oneOf(deliveryStatuses),
  attempt_count: int,
  /** The latest ones, oldest first. */
  attempts: array(attemptRecord),
  next_attempt_ms: nullable(long),
});
export type Delivery = avro.Infer<typeof deliveryRecord>;

/** The last audit entry of a workspace that the notifier has announced. */
export const announcedRecord = record('Announced', { seq: long });

/** One recipient's messages share a partition, so one copy of the notifier limits what is sent to it. */
export const notificationKey = ({ workspace_id, recipient }: Message): string =>
  `${workspace_id}:${recipient}`;

export const deliveryKey = ({ workspace_id, id }: Message): string => `${workspace_id}:${id}`;
