import { startProvider } from '@andon/test/provider';
import { clientsOf } from '@andon/test/sdk-callers';
import { onTestFinished } from 'vitest';
import { createTestAndon } from '../src/testing/test-andon.js';

/** Test files share this module, so the provider lasts as long as their worker. */
export const provider = await startProvider();

export const block = {
  name: 'Block',
  trigger: 'output contains "bad"',
  action: { type: 'block', text: 'Blocked.' },
};
export const input = 'a question';

/** Scripts the provider, and wraps the real client libraries under these policies. */
export function setUp(policies, steps, options = {}) {
  provider.script(...steps);
  const andon = createTestAndon({ policies, ...options });
  onTestFinished(() => andon.close());
  const reports = [];
  return {
    andon,
    reports,
    clients: clientsOf(andon, provider, { onReport: (report) => reports.push(report) }),
  };
}

export function gate() {
  let open = (_value?: unknown) => {};
  const opened = new Promise((resolve) => {
    open = resolve;
  });
  return { opened, open };
}
