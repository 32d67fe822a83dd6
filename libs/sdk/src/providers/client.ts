import type { CallOptions, Invocation } from '../calls.js';
import type { Core } from '../core.js';
import { AndonError } from '../errors.js';
import type { StreamFormat } from '../guard/format.js';
import { guardStreamed, toReadable } from '../guard/streamed.js';
import { guardWhole } from '../guard/whole.js';
import { isObject, type JsonObject, snapshotOf } from '../json.js';

/**
 * The `openai` and `@anthropic-ai/sdk` clients send everything through `request`, helpers included, so that is
 * where the guard sits. The plain client makes and parses each real call, with its own authentication, retries and
 * errors. A reply that the actions changed is then handed to the same parser as if the provider had sent it.
 */

export interface Route {
  name: string;
  input: string;
  format: StreamFormat<JsonObject, JsonObject>;
  /** The stream's last bytes. */
  ending?: string;
}

/** Undefined for a request that is not guarded. */
export type Routes = (path: string, body: JsonObject) => Route | undefined;

interface Wrapping {
  core: Core;
  options: CallOptions;
  routes: Routes;
}

interface RequestOptions extends JsonObject {
  method: string;
  path: string;
  signal?: AbortSignal | null;
}

/** What a client's parser is given. */
interface Exchange {
  response: Response;
  /** The reply, where it stands as the plain client parsed it. */
  untouched?: JsonObject;
}

interface ApiPromise {
  responsePromise: Promise<Exchange>;
  parseResponse(client: unknown, exchange: Exchange): unknown;
  withResponse(): Promise<{ data: unknown; response: Response }>;
}

interface Client {
  request(options: RequestOptions | PromiseLike<RequestOptions>): ApiPromise;
  withOptions(options: unknown): object;
  constructor: { APIUserAbortError?: new () => Error };
}

const plainClients = new WeakMap<object, object>();

/** The client as it was before it was wrapped. */
export const unwrapped = <Given extends object>(client: Given): Given =>
  (plainClients.get(client) as Given) ?? client;

/** A promise of the client's own class, with `withResponse` and the rest, for a request that is never sent. */
function emptyPromise(client: Client): ApiPromise {
  const promise = typeof client.request === 'function' && client.request(new Promise(() => {}));
  if (isObject(promise) && promise.responsePromise instanceof Promise)
    return promise as unknown as ApiPromise;
  throw new AndonError('unsupported', 'This is not a client that Andon can wrap. Use andon.guard instead.');
}

function eventStream(
  events: ReadableStream<JsonObject>,
  ending = '',
  signal: AbortSignal,
): ReadableStream<Uint8Array> {
  const reader = events.getReader();
  return new ReadableStream({
    async pull(target) {
      const next = await reader.read().catch((error) => {
        // The clients know an abort by this name, whatever reason the caller gave.
        throw signal.aborted ? new DOMException('The stream was aborted.', 'AbortError') : error;
      });
      const name = typeof next.value?.type === 'string' ? `event: ${next.value.type}\n` : '';
      target.enqueue(Buffer.from(next.done ? ending : `${name}data: ${JSON.stringify(next.value)}\n\n`));
      if (next.done) target.close();
    },
    cancel: () => reader.cancel(),
  });
}

function responseOf(content: string | ReadableStream, type: string, providerHeaders?: Headers): Response {
  const headers = new Headers(providerHeaders);
  for (const stale of ['content-length', 'content-encoding']) headers.delete(stale);
  headers.set('content-type', type);
  return new Response(content, { headers });
}

async function guardRequest(
  client: Client,
  request: RequestOptions,
  route: Route,
  { core, options }: Wrapping,
) {
  // A shadow call comes later, when the application may have added to its messages.
  const body = snapshotOf(request.body as JsonObject);
  const { name, input, format, ending } = route;
  const model = typeof body.model === 'string' ? body.model : undefined;
  const call = { name, model, input, options: core.optionsFor(options), signal: request.signal ?? undefined };
  // Anthropic's tracing span belongs to the application's call, not to each attempt.
  const { __span, ...shared } = request;
  const startTime = Date.now();
  let providerHeaders: Headers | undefined;

  async function send<Data>({ model, signal, shadow }: Invocation): Promise<Data> {
    const attempt = { ...shared, body: { ...body, ...(model && { model }) }, signal };
    const { data, response } = await client.request(attempt).withResponse();
    if (!shadow) providerHeaders = response.headers;
    return (request.stream || isObject(data) ? data : JSON.parse(String(data))) as Data;
  }

  function answer(content: string | ReadableStream, type: string, controller: AbortController) {
    let response: Response | undefined;
    return {
      // A Response costs more than deciding does, and most callers never ask for it.
      get response() {
        response ??= responseOf(content, type, providerHeaders);
        return response;
      },
      options: request,
      controller,
      requestLogID: 'andon',
      startTime,
    };
  }

  if (!request.stream) {
    const { outcome, body: reply } = await guardWhole(core, call, format, send<JsonObject>);
    const exchange: Exchange = answer(JSON.stringify(reply), 'application/json', new AbortController());
    // The client's parser leaves this mark.
    if (outcome.kind === 'released' && '_request_id' in reply) exchange.untouched = reply;
    return exchange;
  }
  const delivery = await guardStreamed(core, call, format, send<AsyncIterable<JsonObject>>);
  const { controller } = delivery;
  return answer(
    eventStream(toReadable(delivery), ending, controller.signal),
    'text/event-stream',
    controller,
  );
}

async function respond(client: Client, request: RequestOptions, wrapping: Wrapping): Promise<Exchange> {
  const { method, path, body, signal } = request;
  const route = method === 'post' && isObject(body) && wrapping.routes(path.replace(/\?.*/, ''), body);
  if (!route) return client.request(request).responsePromise;
  try {
    return await guardRequest(client, request, route, wrapping);
  } catch (error) {
    const { APIUserAbortError } = client.constructor;
    throw signal?.aborted && APIUserAbortError ? new APIUserAbortError() : error;
  }
}

export function wrapClient<Given extends object>(given: Given, wrapping: Wrapping): Given {
  const client = unwrapped(given) as Given & Client;
  emptyPromise(client);

  function request(options: Parameters<Client['request']>[0]): ApiPromise {
    const promise = emptyPromise(client);
    const parse = promise.parseResponse;
    promise.parseResponse = (owner, exchange) => exchange.untouched ?? parse(owner, exchange);
    promise.responsePromise = Promise.resolve(options).then((known) => respond(client, known, wrapping));
    return promise;
  }
  const members = new Map<PropertyKey, unknown>(
    Object.entries({
      request,
      post: (path: string, options?: object) =>
        request(Promise.resolve(options).then((known) => ({ method: 'post', path, ...known }))),
      withOptions: (options: unknown) => wrapClient(client.withOptions(options), wrapping),
    }),
  );

  const view = new Proxy(client, {
    get(_target, key) {
      if (members.has(key)) return members.get(key);
      const member: unknown = Reflect.get(client, key);
      // Private fields work only on the client itself.
      if (typeof member === 'function') return key === 'constructor' ? member : member.bind(client);
      if (!isObject(member) || member._client !== client) return member;
      // A resource, such as `chat`, is made anew so that it calls this view.
      members.set(key, Reflect.construct(member.constructor, [view]));
      return members.get(key);
    },
    set: (_target, key, value) => Reflect.set(client, key, value),
  });
  plainClients.set(view, client);
  return view;
}
