import { annotationRecord } from './annotations.js';
import { auditHeadRecord, auditRecord } from './audit.js';
import type { Avro } from './avro.js';
import { replyRecord } from './commands.js';
import { controlCommandRecord } from './control.js';
import { deadLetterRecord } from './dead-letters.js';
import { decisionRecord } from './decisions.js';
import { documentRecord } from './documents.js';
import { checkpointRecord, signingCommandRecord } from './evidence.js';
import { killSwitchRecord } from './killswitch.js';
import { announcedRecord, deliveryRecord, notificationRecord } from './notifications.js';
import { decidedSpansRecord, traceDepthRecord } from './policy-state.js';
import { remoteScoringRecord } from './remote-scoring.js';
import { reviewCommandRecord, reviewContentRecord, reviewRecord } from './reviews.js';
import { scoredPartRecord, tracePartRecord } from './traces.js';

export interface Topic<Value = unknown> {
  /** Without the prefix. */
  name: string;
  type: Avro<Value>;
  key: string;
  cleanup: 'delete' | 'compact' | 'compact,delete';
  /** `content` is the configured retention period of trace content. */
  retention: 'forever' | 'content' | 'hour' | 'week';
  /** `one` where a total order matters; `many` is the configured partition count. */
  partitions: 'one' | 'many';
  writers: string[];
}

const topic = <Value>(
  name: string,
  type: Avro<Value>,
  key: string,
  storage: Pick<Topic, 'cleanup' | 'retention' | 'partitions'>,
  ...writers: string[]
): Topic<Value> => ({ name, type, key, ...storage, writers });

const traffic = { cleanup: 'delete', retention: 'content', partitions: 'many' } as const;
const expiringState = { cleanup: 'compact,delete', retention: 'week', partitions: 'many' } as const;
const fleeting = { cleanup: 'delete', retention: 'hour', partitions: 'one' } as const;
const permanent = { cleanup: 'compact', retention: 'forever', partitions: 'one' } as const;

export const topics = {
  traces: topic('traces', tracePartRecord, 'workspace:trace', traffic, 'gateway', 'outside producers'),
  scores: topic('scores', scoredPartRecord, 'workspace:trace', traffic, 'evaluator'),
  remoteScoring: topic('remote-scoring', remoteScoringRecord, 'workspace:trace', traffic, 'evaluator'),
  awaitedScores: topic(
    'awaited-scores',
    remoteScoringRecord,
    'partition:offset',
    { ...traffic, cleanup: 'compact,delete' },
    'evaluator',
  ),
  decisions: topic('decisions', decisionRecord, 'workspace:trace', traffic, 'policy', 'hitl'),
  annotations: topic(
    'annotations',
    annotationRecord,
    'workspace:trace',
    { ...traffic, partitions: 'one' },
    'gateway',
  ),
  traceDepth: topic('trace-depth', traceDepthRecord, 'workspace:trace', expiringState, 'policy'),
  decidedSpans: topic('decided-spans', decidedSpansRecord, 'batch', expiringState, 'policy'),
  approvalCommands: topic(
    'approval-commands',
    reviewCommandRecord,
    'workspace:trace hash',
    { ...traffic, retention: 'week' },
    'gateway',
    'policy',
  ),
  approvals: topic(
    'approvals',
    reviewRecord,
    'workspace:review',
    { ...permanent, partitions: 'many' },
    'hitl',
  ),
  reviewContent: topic('review-content', reviewContentRecord, 'workspace:review', traffic, 'hitl'),
  reviewAudit: topic(
    'review-audit',
    controlCommandRecord,
    'workspace',
    { ...traffic, partitions: 'one' },
    'hitl',
  ),
  reviewReplies: topic('review-replies', replyRecord, 'request', fleeting, 'hitl'),
  controlCommands: topic(
    'control-commands',
    controlCommandRecord,
    'workspace',
    { ...traffic, partitions: 'one' },
    'gateway',
    'control',
  ),
  replies: topic('replies', replyRecord, 'request', fleeting, 'control'),
  config: topic('config', documentRecord, 'workspace:kind:id', permanent, 'control'),
  identity: topic('identity', documentRecord, 'workspace:kind:id', permanent, 'control'),
  killswitch: topic('killswitch', killSwitchRecord, 'workspace:project:environment', permanent, 'control'),
  audit: topic('audit', auditRecord, 'workspace:seq', permanent, 'control'),
  auditHeads: topic('audit-heads', auditHeadRecord, 'workspace', permanent, 'control'),
  checkpoints: topic('checkpoints', checkpointRecord, 'workspace:seq:time', permanent, 'control'),
  signingCommands: topic('signing-commands', signingCommandRecord, 'workspace', fleeting, 'gateway'),
  notifications: topic(
    'notifications',
    notificationRecord,
    'workspace:recipient',
    { ...traffic, retention: 'week' },
    'notifier',
    'gateway',
  ),
  outbox: topic('outbox', deliveryRecord, 'message', { ...permanent, partitions: 'many' }, 'notifier'),
  deliveries: topic('deliveries', deliveryRecord, 'workspace:message', traffic, 'notifier'),
  announced: topic('announced', announcedRecord, 'workspace', permanent, 'notifier'),
  deadLetters: topic(
    'dead-letters',
    deadLetterRecord,
    'dead letter',
    { cleanup: 'compact,delete', retention: 'content', partitions: 'one' },
    'every service',
  ),
} as const;
