import { createLog, type Env, type Logger } from '@andon/service';
import { connectStream, type Stream, streamSettings } from '@andon/stream';
import { Registry } from 'prom-client';

/** Lends a command a connection to Kafka. */
export async function withStream<Result>(
  name: string,
  env: Env,
  work: (stream: Stream, log: Logger) => Promise<Result>,
): Promise<Result> {
  const log = createLog(name, env);
  const stream = await connectStream({
    settings: streamSettings(env),
    log,
    metrics: new Registry(),
    service: name,
  });
  try {
    return await work(stream, log);
  } finally {
    await stream.close();
  }
}
