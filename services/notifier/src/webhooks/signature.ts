import { createHmac } from 'node:crypto';

const secretPrefix = 'whsec_';

/** The headers of the Standard Webhooks specification, with a signature for each secret. */
export function signedHeaders(id: string, body: string, secrets: string[], nowMs: number) {
  const timestamp = String(Math.floor(nowMs / 1000));
  const signatures = secrets.map((secret) => {
    const key = Buffer.from(secret.slice(secretPrefix.length), 'base64');
    return `v1,${createHmac('sha256', key).update(`${id}.${timestamp}.${body}`).digest('base64')}`;
  });
  return { 'webhook-id': id, 'webhook-timestamp': timestamp, 'webhook-signature': signatures.join(' ') };
}
