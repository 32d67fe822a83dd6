import { actionRoutes } from './actions/routes.js';
import { apiKeyRoutes } from './api-keys/routes.js';
import { auditRoutes } from './audit/routes.js';
import { backtestRoutes } from './backtest/routes.js';
import { checkRoutes } from './check/routes.js';
import { configRoutes } from './config/routes.js';
import { consoleRoutes } from './console/routes.js';
import { deadLetterRoutes } from './dead-letters/routes.js';
import { decisionRoutes } from './decisions/routes.js';
import { evaluatorRoutes } from './evaluators/routes.js';
import type { Routes } from './gateway.js';
import { ingestRoutes } from './ingest/routes.js';
import { killSwitchRoutes } from './killswitch/routes.js';
import { invitationRoutes } from './members/invitations.js';
import { memberRoutes } from './members/routes.js';
import { tokenRoutes } from './members/tokens.js';
import { overviewRoutes } from './overview/routes.js';
import { policyRoutes } from './policies/routes.js';
import { holderRoutes } from './reviews/holder-routes.js';
import { reviewRoutes } from './reviews/routes.js';
import { scoringRoutes } from './scoring/routes.js';
import { sessionRoutes } from './sessions/routes.js';
import { traceRoutes } from './traces/routes.js';
import { deliveryRoutes } from './webhooks/delivery-routes.js';
import { webhookRoutes } from './webhooks/routes.js';

export const features: Routes[] = [
  ingestRoutes,
  traceRoutes,
  overviewRoutes,
  policyRoutes,
  backtestRoutes,
  evaluatorRoutes,
  scoringRoutes,
  actionRoutes,
  reviewRoutes,
  decisionRoutes,
  killSwitchRoutes,
  auditRoutes,
  apiKeyRoutes,
  consoleRoutes,
  memberRoutes,
  tokenRoutes,
  invitationRoutes,
  sessionRoutes,
  configRoutes,
  holderRoutes,
  checkRoutes,
  webhookRoutes,
  deliveryRoutes,
  deadLetterRoutes,
];
