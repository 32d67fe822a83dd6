import type { ComponentType } from 'react';
import { createBrowserRouter, Navigate } from 'react-router';
import { AuditPage } from '../audit/audit-page.js';
import { KillSwitchPage } from '../killswitch/killswitch-page.js';
import { OverviewPage } from '../overview/overview-page.js';
import { PoliciesPage } from '../policies/policies-page.js';
import { ReviewsPage } from '../reviews/reviews-page.js';
import { JoinPage } from '../session/join-page.js';
import { RequireSession } from '../session/require-session.js';
import { AccountPage } from '../settings/account/account-page.js';
import { ApiKeysPage } from '../settings/api-keys/api-keys-page.js';
import { DeadLettersPage } from '../settings/dead-letters/dead-letters-page.js';
import { MembersPage } from '../settings/members/members-page.js';
import { SettingsHome, SettingsLayout } from '../settings/settings-layout.js';
import { TokensPage } from '../settings/tokens/tokens-page.js';
import { TracePage } from '../traces/trace-page.js';
import { TracesPage } from '../traces/traces-page.js';
import { Skeleton } from '../ui/states.js';
import { AuditorsOnly, Crashed, NoSuchPage } from './dead-ends.js';
import { Shell } from './shell.js';

/** For the pages that bring the policy engine or zod with them. */
const onDemand = (load: () => Promise<ComponentType>) => ({ lazy: { Component: load } });

const policyPages = () => import('../policies/policy-page.js');

const settings = [
  { index: true, Component: SettingsHome },
  { path: 'account', Component: AccountPage },
  {
    path: 'evaluators',
    ...onDemand(async () => (await import('../settings/evaluators/evaluators-page.js')).EvaluatorsPage),
  },
  {
    Component: AuditorsOnly,
    children: [
      { path: 'members', Component: MembersPage },
      { path: 'tokens', Component: TokensPage },
      { path: 'api-keys', Component: ApiKeysPage },
      { path: 'dead-letters', Component: DeadLettersPage },
      {
        path: 'webhooks',
        ...onDemand(async () => (await import('../settings/webhooks/webhooks-page.js')).WebhooksPage),
      },
    ],
  },
];

const pages = [
  { index: true, Component: OverviewPage },
  { path: 'policies', Component: PoliciesPage },
  { path: 'policies/new', ...onDemand(async () => (await policyPages()).NewPolicyPage) },
  { path: 'policies/:id/:tab?', ...onDemand(async () => (await policyPages()).PolicyPage) },
  { path: 'reviews/:id?', Component: ReviewsPage },
  { path: 'kill-switch', Component: KillSwitchPage },
  { path: 'traces', Component: TracesPage },
  { path: 'traces/:id', Component: TracePage },
  { Component: AuditorsOnly, children: [{ path: 'audit', Component: AuditPage }] },
  { path: 'settings', Component: SettingsLayout, children: settings },
  { path: 'sign-in', element: <Navigate to="/" replace /> },
  { path: '*', Component: NoSuchPage },
];

export const router = createBrowserRouter([
  { path: 'join', Component: JoinPage, ErrorBoundary: Crashed },
  {
    element: (
      <RequireSession>
        <Shell />
      </RequireSession>
    ),
    ErrorBoundary: Crashed,
    // A page that fails leaves the shell, and so the way to the kill-switch.
    children: [{ ErrorBoundary: Crashed, HydrateFallback: Skeleton, children: pages }],
  },
]);
