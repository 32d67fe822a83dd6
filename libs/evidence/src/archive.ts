import { Readable } from 'node:stream';
import type { SignedManifest } from '@andon/schemas/evidence';
import yazl from 'yazl';
import { files } from './contents/files.js';
import { fill, type Pages, type Scope } from './contents/sheet.js';
import { Digest, type FileDigest, isSameDigest } from './digest.js';
import { manifestFile, manifestSchema, signatureFile } from './manifest.js';

type Pieces = AsyncIterable<string | Buffer> | Iterable<string | Buffer>;
type File = (typeof files)[number];

/** Files up to this size wait in memory. Each larger one takes a reading of the chain to itself. */
const maxHeldBytes = 4 * 1024 * 1024;
/** Hashes, which are much of the text, do not shrink however hard one tries. */
const compressionLevel = 3;

/** The text of each file, to be asked for in order. */
function contents(scope: Scope, readChain: () => Pages): (file: File) => Pieces {
  let held: Map<File, Buffer[]> | undefined;

  async function* read(file: File, others: File[]): AsyncGenerator<string> {
    const sheet = file.sheet(scope);
    const waiting = others.map((other) => ({
      other,
      sheet: other.sheet(scope),
      pieces: [] as Buffer[],
      bytes: 0,
    }));
    const sheets = [sheet, ...waiting.map((one) => one.sheet)];
    for await (const [own = '', ...rest] of fill(sheets, scope, readChain())) {
      for (const [at, one] of waiting.entries()) {
        const piece = rest[at];
        if (!piece) continue;
        one.bytes += Buffer.byteLength(piece);
        one.pieces.push(Buffer.from(piece));
        if (one.bytes <= maxHeldBytes) continue;
        one.pieces = [];
        sheets[at + 1] = { add: () => '' };
      }
      if (own) yield own;
    }
    held ??= new Map(
      waiting.filter(({ bytes }) => bytes <= maxHeldBytes).map((one) => [one.other, one.pieces]),
    );
  }

  return (file) => held?.get(file) ?? read(file, held ? [] : files.filter((other) => other !== file));
}

/**
 * The bundle as a zip stream. The manifest comes last, so it can be signed meanwhile. If it is refused, or differs
 * from what was written, the stream fails before the archive has its directory.
 */
export function writeArchive(
  scope: Scope,
  readChain: () => Pages,
  signing: Promise<SignedManifest>,
): Readable {
  const zip = new yazl.ZipFile();
  const archive = zip.outputStream as Readable;
  const written = new Map<string, FileDigest>();
  const fail = (error: Error) => archive.destroy(error);
  zip.on('error', fail);
  signing.catch(fail);
  let source: Readable | undefined;
  archive.once('close', () => source?.destroy());

  function add(name: string, pieces: () => Pieces): void {
    zip.addReadStreamLazy(name, { mtime: new Date(scope.head.time), compressionLevel }, (start) => {
      if (archive.destroyed) return;
      source = Readable.from(pieces(), { objectMode: false }).on('error', fail);
      start(null, source);
    });
  }

  const contentOf = contents(scope, readChain);
  for (const file of files) {
    add(file.name, async function* () {
      const digest = new Digest();
      for await (const piece of contentOf(file)) yield digest.add(piece);
      written.set(file.name, digest.end());
    });
  }
  add(manifestFile, async function* () {
    const { manifest } = await signing;
    const signed = manifestSchema.parse(JSON.parse(manifest)).files;
    if (signed.length !== written.size || !signed.every((file) => isSameDigest(written.get(file.name), file)))
      throw new Error('The control service signed other files than these. Are both of the same version?');
    yield manifest;
  });
  add(signatureFile, async function* () {
    yield Buffer.from((await signing).signature, 'base64');
  });
  zip.end();
  return archive;
}
