import { Socket } from 'node:net';
import { createTransport } from 'nodemailer';
import addressparser from 'nodemailer/lib/addressparser';
import type { Channel } from '../outbox/channel.js';
import type { NotifierSettings } from '../settings.js';

const timeoutMs = 20_000;
const maxRetryDelayMs = 60_000;
const giveUpAfterMs = 3 * 86_400_000;

/** Only a refusal of the recipient is final. The operator can mend any other, such as a wrong password. */
const refusesRecipient = (error: unknown): error is Error & { responseCode: number } =>
  error instanceof Error &&
  'command' in error &&
  error.command === 'RCPT TO' &&
  'response' in error &&
  /^55[0-3][ -](?!5\.7\.)/.test(String(error.response));

export function emailChannel({ smtpUrl, mailFrom }: NotifierSettings): Channel {
  const domain = addressparser(mailFrom, { flatten: true })[0]?.address.split('@').at(-1);
  return {
    timeoutMs,
    async send({ id, recipient, subject, body, created_ms }, signal) {
      if (!smtpUrl) return { outcome: 'failed', error: 'ANDON_SMTP_URL is not set.' };
      // Our own socket, so that an attempt that has been counted as failed cannot go on to deliver.
      const socket = new Socket();
      signal.addEventListener('abort', () => socket.destroy());
      const transport = createTransport({ url: smtpUrl, socket, connectionTimeout: timeoutMs });
      try {
        await transport.sendMail({
          from: mailFrom,
          to: { name: '', address: recipient },
          subject: subject ?? '',
          text: body,
          date: new Date(created_ms),
          messageId: `<${id}@${domain}>`,
          headers: { 'Auto-Submitted': 'auto-generated' },
        });
        return { outcome: 'delivered' };
      } catch (error) {
        if (!refusesRecipient(error)) throw error;
        return { outcome: 'refused', status_code: error.responseCode, error: error.message };
      }
    },
    retryDelayMs: ({ message, attempt_count }, nowMs) =>
      nowMs - message.created_ms > giveUpAfterMs ? null : Math.min(500 * 2 ** attempt_count, maxRetryDelayMs),
  };
}
