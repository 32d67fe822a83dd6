import { ChainVerifier } from '@andon/audit-chain';
import type { AuditEntry } from '@andon/schemas/audit';
import type { SignedManifest } from '@andon/schemas/evidence';
import { z } from 'zod';
import { checkpointChecker } from './checkpoints.js';
import { files } from './contents/files.js';
import { Extent, fill, type Pages, periodEnd, type Scope } from './contents/sheet.js';
import { Digest } from './digest.js';
import type { SigningKey } from './keys.js';

export const manifestFile = 'manifest.json';
export const signatureFile = 'manifest.sig';
export const bundleFormat = 'andon-evidence/1';

const link = z.object({ seq: z.int().min(0), hash: z.string() });

export const manifestSchema = z.object({
  format: z.literal(bundleFormat),
  workspace_id: z.string(),
  created_at: z.string(),
  period: z.object({ from: z.string().nullable(), to: z.string() }),
  entries: z.object({ count: z.int(), after: link, last: link }),
  files: z.array(z.object({ name: z.string(), bytes: z.int(), sha256: z.string() })),
  public_key: z.string(),
});
export type Manifest = z.infer<typeof manifestSchema>;

export class BrokenChainError extends Error {
  override readonly name = 'BrokenChainError';
}

/** Passes the chain on, and throws unless it runs unbroken through every checkpoint to the head. */
async function* checked(pages: Pages, { checkpoints, head }: Scope): AsyncGenerator<AuditEntry[]> {
  const chain = new ChainVerifier();
  const signed = checkpointChecker(checkpoints);
  for await (const page of pages) {
    for (const entry of page) {
      const fault = chain.add(entry) ?? signed.add(entry);
      if (fault) throw new BrokenChainError(fault.message);
    }
    yield page;
    if (chain.head.seq >= head.seq) break;
  }
  const lost = signed.end();
  if (lost) throw new BrokenChainError(lost.message);
}

/** Writes every file afresh from the chain and keeps only its digest, so that nothing is signed on another's word. */
export async function signManifest(key: SigningKey, scope: Scope, chain: Pages): Promise<SignedManifest> {
  const extent = new Extent();
  const digests = files.map(({ name }) => ({ name, digest: new Digest() }));
  const sheets = [...files.map(({ sheet }) => sheet(scope)), extent];
  for await (const pieces of fill(sheets, scope, checked(chain, scope))) {
    for (const [at, { digest }] of digests.entries()) digest.add(pieces[at] ?? '');
  }
  const { after, last } = extent;
  const content: Manifest = {
    format: bundleFormat,
    workspace_id: scope.head.workspace_id,
    created_at: scope.head.time,
    period: { from: scope.from, to: periodEnd(scope) },
    entries: { count: last.seq - after.seq, after, last },
    files: digests.map(({ name, digest }) => ({ name, ...digest.end() })),
    public_key: key.publicKey,
  };
  const manifest = `${JSON.stringify(content, null, 2)}\n`;
  return { manifest, signature: key.sign(manifest) };
}
