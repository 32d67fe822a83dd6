import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { auditEvents } from './audit.js';
import { decisionRecord } from './decisions.js';
import { deliveryStatuses } from './notifications.js';
import { topics } from './topics.js';
import { webhookEvents } from './webhooks.js';

test.each([
  ['events.md', 'topic', Object.values(topics).map(({ name }) => name)],
  ['events.md', 'audit event', auditEvents],
  ['events.md', 'field of a decision', decisionRecord.schema.fields.map(({ name }) => name)],
  ['notifications.md', 'webhook event', webhookEvents],
  ['notifications.md', 'delivery status', deliveryStatuses],
])('docs/%s names every %s', (page, _, names) => {
  const manual = readFileSync(new URL(`../../docs/${page}`, import.meta.url), 'utf8');
  expect(names.filter((name) => !manual.includes(`\`${name}\``))).toEqual([]);
});
