import { type Env, parseSettings } from '@andon/service';
import addressparser from 'nodemailer/lib/addressparser';
import { z } from 'zod';

const isOneMailbox = (text: string): boolean => {
  const [first, ...others] = addressparser(text, { flatten: true });
  return others.length === 0 && /^\S+@\S+$/.test(first?.address ?? '');
};

const variables = z.object({
  ANDON_SMTP_URL: z
    .url({ protocol: /^smtps?$/, hostname: /./, error: 'must look like smtp://user:password@host:587' })
    .optional(),
  ANDON_MAIL_FROM: z
    .string()
    .refine(isOneMailbox, 'must be one address, such as Andon <andon@example.com>')
    .default('Andon <andon@localhost>'),
  ANDON_WEBHOOK_RETRY_SECONDS: z
    .string()
    .regex(
      /^\s*\d{1,5}(\.\d+)?(\s*,\s*\d{1,5}(\.\d+)?){0,19}\s*$/,
      'must be up to 20 delays, such as 5,60,300',
    )
    .default('2,10,60,300,1800,7200,18000,36000,36000'),
});

export function notifierSettings(env: Env) {
  const values = parseSettings(variables, env);
  return {
    smtpUrl: values.ANDON_SMTP_URL,
    mailFrom: values.ANDON_MAIL_FROM,
    webhookRetryDelaysMs: values.ANDON_WEBHOOK_RETRY_SECONDS.split(',').map((delay) => Number(delay) * 1000),
  };
}

export type NotifierSettings = ReturnType<typeof notifierSettings>;
