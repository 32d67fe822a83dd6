import { connect } from 'node:net';

export interface Load {
  /** Connections are spread evenly over several. */
  url: string | string[];
  token?: string;
  /** The JSON body of request number `n`. */
  body(n: number): Buffer;
  connections: number;
  durationMs: number;
}

export interface LoadResult {
  /** Of 2xx replies. */
  perSecond: number;
  latenciesMs: number[];
  /** Replies by status. A 429 or 503 that lacks Retry-After counts under 0. */
  statuses: Record<number, number>;
}

/** The length of the whole reply, once its head has come. */
function replyLength(received: Buffer): number | undefined {
  const headEnd = received.indexOf('\r\n\r\n');
  if (headEnd < 0) return undefined;
  const length = /content-length: *(\d+)/i.exec(received.toString('latin1', 0, headEnd))?.[1];
  if (length !== undefined) return headEnd + 4 + Number(length);
  return received.subarray(-5).toString() === '0\r\n\r\n' ? received.length : undefined;
}

function statusOf(reply: Buffer): number {
  const status = Number(reply.toString('latin1', 9, 12));
  return (status === 429 || status === 503) && !reply.includes('retry-after:') ? 0 : status;
}

/** Keeps one request in flight on each connection. It uses bare sockets, since it shares its cores with what it measures. */
export async function applyLoad({ url, token, body, connections, durationMs }: Load): Promise<LoadResult> {
  const urls = [url].flat();
  const latenciesMs: number[] = [];
  const statuses: Record<number, number> = {};
  const startMs = performance.now();
  const requests = new WeakMap<Buffer, Buffer>();
  const readBuffer = Buffer.alloc(64 * 1024);
  let sent = 0;

  const keepAsking = (_: unknown, connection: number) =>
    new Promise<void>((resolve, reject) => {
      const { hostname, port, pathname } = new URL(urls[connection % urls.length]);
      const head = `POST ${pathname} HTTP/1.1\r\nhost: ${hostname}\r\ncontent-type: application/json\r\n${token ? `authorization: Bearer ${token}\r\n` : ''}`;
      let received: Buffer | undefined;
      let askedMs = 0;

      function ask(): void {
        askedMs = performance.now();
        if (askedMs - startMs >= durationMs) return void socket.end(resolve);
        const payload = body(sent++);
        const request =
          requests.get(payload) ??
          Buffer.concat([Buffer.from(`${head}content-length: ${payload.length}\r\n\r\n`), payload]);
        requests.set(payload, request);
        socket.write(request);
      }

      function onBytes(length: number): boolean {
        const chunk = readBuffer.subarray(0, length);
        const reply = received ? Buffer.concat([received, chunk]) : chunk;
        received = reply.length === replyLength(reply) ? undefined : Buffer.from(reply);
        if (received) return true;
        const status = statusOf(reply);
        statuses[status] = (statuses[status] ?? 0) + 1;
        if (status >= 200 && status < 300) latenciesMs.push(performance.now() - askedMs);
        ask();
        return true;
      }

      const onread = { buffer: readBuffer, callback: onBytes };
      const socket = connect({ host: hostname, port: Number(port), noDelay: true, onread });
      socket.on('connect', ask).on('error', reject);
      socket.on('close', () => reject(new Error(`${url} closed a connection.`)));
    });

  await Promise.all(Array.from({ length: connections }, keepAsking));
  return { perSecond: (latenciesMs.length * 1000) / (performance.now() - startMs), latenciesMs, statuses };
}
