import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Said, type Wire, wireOf } from './provider-wire.js';

interface ProviderRequest {
  path: string;
  headers: IncomingHttpHeaders;
  body: ReturnType<typeof JSON.parse>;
  /** The client hung up before the answer was complete. */
  aborted: boolean;
}

interface Answer {
  text?: string;
  toolCalls?: { name: string; arguments: unknown; id?: string }[];
  /** From 400 up, an error in the provider's shape with `text` as its message. */
  status?: number;
  headers?: Record<string, string>;
  /** Sent in place of the provider's usual body. */
  body?: unknown;
  delayMs?: number;
  /** A stream stops after its first word until this resolves. */
  pause?: Promise<unknown>;
  /** A stream ends after its first word, with a broken connection or an error event. */
  breaks?: 'connection' | 'event';
}

type Given = string | Answer;
type Step = Given | ((request: ProviderRequest) => Given | Promise<Given>);

async function stream(response: ServerResponse, wire: Wire, said: Said, answer: Answer): Promise<void> {
  const write = (event: object) =>
    new Promise((written) => {
      const name = 'type' in event ? `event: ${event.type}\n` : '';
      response.write(`${name}data: ${JSON.stringify(event)}\n\n`, written);
    });
  response.writeHead(200, { 'content-type': 'text/event-stream' });
  const events = wire.events(said);
  const firstWord = events.findIndex(wire.isToken);
  for (const [index, event] of events.entries()) {
    await write(event);
    if (index !== firstWord) continue;
    await answer.pause;
    if (answer.breaks === 'connection') return void response.destroy();
    if (answer.breaks === 'event')
      return void write(wire.error(529, 'Overloaded')).then(() => response.end());
  }
  response.end(wire.ending);
}

/**
 * A model provider on loopback that speaks OpenAI's chat completions and responses and Anthropic's messages.
 * Each request takes the script's next step, and the last step repeats.
 */
export async function startProvider(...firstScript: Step[]) {
  let steps = firstScript;
  const requests: ProviderRequest[] = [];

  async function serve(request: ProviderRequest, response: ServerResponse): Promise<void> {
    const wire = wireOf(request.path);
    if (!wire) return void response.writeHead(404).end();
    const serial = requests.push(request);
    const step = (steps.length > 1 ? steps.shift() : steps[0]) ?? 'Hello.';
    const given = typeof step === 'function' ? await step(request) : step;
    const answer = typeof given === 'string' ? { text: given } : given;
    if (answer.delayMs) await sleep(answer.delayMs, undefined, { ref: false });

    const { text = '', status = 200 } = answer;
    const calls = (answer.toolCalls ?? []).map((call, index) => ({ id: `call_${serial}_${index}`, ...call }));
    const said = { serial, model: request.body.model, text, calls };
    const headers = { 'x-request-id': `req_${serial}`, 'request-id': `req_${serial}`, ...answer.headers };
    for (const [name, value] of Object.entries(headers)) response.setHeader(name, value);
    if (status < 400 && request.body.stream && !answer.body) return stream(response, wire, said, answer);
    const body = answer.body ?? (status < 400 ? wire.body(said) : wire.error(status, text || 'It failed.'));
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  }

  const server = createServer(async (incoming, response) => {
    const [path = ''] = (incoming.url ?? '').split('?');
    const body = await json(incoming).catch(() => ({}));
    const request = { path, headers: incoming.headers, body, aborted: false };
    response.on('close', () => {
      request.aborted = !response.writableEnded;
    });
    await serve(request, response);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

  return {
    /** The base URL for an Anthropic client. */
    url,
    /** The base URL for an OpenAI client. */
    openaiUrl: `${url}/v1`,
    requests,
    /** Replaces the script and forgets the requests so far. */
    script(...next: Step[]) {
      steps = next;
      requests.length = 0;
    },
    async stop() {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}
