// From the owner's request until each of 50 SDK clients has the change: pushed, and with their streams cut.
import { once } from 'node:events';
import { createServer, request, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Andon, createAndon } from '@andon/sdk';
import { type Stack, startStack } from '@andon/test/stack';
import { until } from '@andon/test/until';
import { withInfrastructure } from '../infrastructure.js';
import { median, percentile, type Row, scaled } from '../result.js';

const clientCount = 50;

/** Passes everything on, except that it can leave event streams silent, which is the slowest cut to notice. */
async function startRelay(target: string) {
  const streams = new Map<ServerResponse, () => void>();
  let isCut = false;
  const server = createServer((incoming, response) => {
    const isStream = incoming.url === '/v1/config/stream';
    if (isStream && isCut) return;
    const outgoing = request(
      target + incoming.url,
      { method: incoming.method, headers: incoming.headers },
      (answer) => {
        answer.pipe(response.writeHead(answer.statusCode ?? 502, answer.headers));
        if (isStream) streams.set(response, () => answer.unpipe(response));
      },
    );
    incoming.pipe(outgoing).on('error', () => response.destroy());
    response.on('close', () => streams.delete(response) && outgoing.destroy());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    cut() {
      isCut = true;
      for (const silence of streams.values()) silence();
    },
    stop: () => server.close().closeAllConnections(),
  };
}

async function flip(stack: Stack, clients: Andon[]): Promise<number[]> {
  const isEngaged = (client: Andon) => client.status().killSwitches.length > 0;
  const wanted = !clients.some(isEngaged);
  const waiting = new Set(clients);
  const delaysMs = [];
  const startMs = performance.now();
  const asked = stack.owner.must('POST', `/v1/control/killswitch/${wanted ? 'enable' : 'disable'}`, {
    reason: 'A benchmark.',
  });
  while (waiting.size > 0) {
    await sleep(1);
    const elapsedMs = performance.now() - startMs;
    if (elapsedMs > 60_000) throw new Error(`${waiting.size} clients never heard.`);
    for (const client of waiting)
      if (isEngaged(client) === wanted && waiting.delete(client)) delaysMs.push(elapsedMs);
  }
  await asked;
  return delaysMs;
}

export default (() =>
  withInfrastructure(async (infrastructure) => {
    const stack = await startStack({ infrastructure, services: ['gateway', 'control'] });
    const relay = await startRelay(stack.url);
    const clients = Array.from({ length: clientCount }, () =>
      createAndon({ url: relay.url, apiKey: stack.apiKey }),
    );
    try {
      await until('every stream', () =>
        clients.every((client) => client.status().connection === 'streaming'),
      );
      // The first command also connects the gateway's producer.
      await flip(stack, clients);
      const pushed = [];
      for (let round = 0; round < scaled(100); round++) pushed.push(...(await flip(stack, clients)));
      relay.cut();
      const polled = [];
      for (let round = 0; round <= scaled(10); round++) polled.push(...(await flip(stack, clients)));

      const detailsOf = (delaysMs: number[]) => ({
        median_ms: median(delaysMs),
        clients: clientCount,
        samples: delaysMs.length,
      });
      return [
        {
          name: 'killswitch_pushed',
          ours: percentile(pushed, 0.99),
          unit: 'ms p99',
          target: { atMost: 250 },
          details: detailsOf(pushed),
        },
        {
          name: 'killswitch_polled',
          ours: Math.max(...polled),
          unit: 'ms at worst',
          target: { atMost: 5000 },
          details: detailsOf(polled),
        },
      ];
    } finally {
      await Promise.all(clients.map((client) => client.close()));
      relay.stop();
      await stack.stop();
    }
  })) satisfies Row;
