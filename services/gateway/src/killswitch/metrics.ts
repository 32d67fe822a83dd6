import { Gauge } from 'prom-client';
import type { Gateway } from '../gateway.js';

export function measureKillSwitches({ workspaces, metrics }: Gateway): void {
  new Gauge({
    name: 'andon_killswitches_engaged',
    help: 'Scopes of a workspace whose kill-switch is engaged.',
    labelNames: ['workspace'],
    registers: [metrics],
    collect() {
      for (const workspace of workspaces.ids())
        this.set({ workspace }, workspaces.get(workspace).engaged.length);
    },
  });
}
